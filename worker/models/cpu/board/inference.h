/* The memory and the devices that a program expects, for a campaign that gives no memory map. */
#ifndef UPSET_WORKER_MODELS_CPU_BOARD_INFERENCE_H
#define UPSET_WORKER_MODELS_CPU_BOARD_INFERENCE_H

#include "worker/models/cpu/board/board.h"

/* Adds to the devices and the stack that the campaign has named. */
bool infer_layout(struct board *board, struct error *error);

#endif
