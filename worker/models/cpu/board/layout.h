/* Where memory and devices lie on a board: as the campaign says, or else inferred from the
 * program. */
#ifndef UPSET_WORKER_MODELS_CPU_BOARD_LAYOUT_H
#define UPSET_WORKER_MODELS_CPU_BOARD_LAYOUT_H

#include "worker/models/cpu/board/board.h"

/* For a board that has its program and its ISA. Checks that the program fits. */
bool layout_board(struct board *board, const json_t *settings, struct error *error);

/* Appends the lines of a campaign that keep the board as it is, but allow this access. */
void layout_suggest(struct buffer *text, const struct board *board, uint32_t address,
                    unsigned access);

#endif
