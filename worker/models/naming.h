/* Spaces and locations as campaigns and users name them, for any model. */
#ifndef UPSET_WORKER_MODELS_NAMING_H
#define UPSET_WORKER_MODELS_NAMING_H

#include "worker/models/model.h"

/* Gives each of `faults.spaces` as its index in `names`, which ends with NULL. `kinds` has room for
 * one of each name. */
bool naming_choose_spaces(const json_t *settings, const char *const *names, unsigned *kinds,
                          unsigned *count, struct error *error);

/* Gives the position of this name in `faults.spaces`. */
bool naming_find_space(const json_t *settings, const char *name, unsigned *space,
                       struct error *error);

/* Whether all of the text is a number: decimal, or hexadecimal after 0x. */
bool naming_read_number(const char *text, uint64_t *number);

#endif
