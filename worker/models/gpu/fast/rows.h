/* The fast executor: a warp's lanes at once. rows.c is built once for each vector width. */
#ifndef UPSET_WORKER_MODELS_GPU_FAST_ROWS_H
#define UPSET_WORKER_MODELS_GPU_FAST_ROWS_H

#include "worker/models/gpu/chip.h"

executor rows_execute_portable, rows_execute_avx2, rows_execute_avx512;

#endif
