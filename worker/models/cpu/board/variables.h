/* The variables that a campaign names as output, and their tolerances. */
#ifndef UPSET_WORKER_MODELS_CPU_BOARD_VARIABLES_H
#define UPSET_WORKER_MODELS_CPU_BOARD_VARIABLES_H

#include <jansson.h>

#include "worker/models/riscv/memory.h"
#include "worker/models/riscv/program.h"

enum { VARIABLES_LIMIT = 16 << 20 }; /* bytes, of all together */

extern const char *const type_names[];

struct variable {
    const char *name;
    uint32_t address, count;
    unsigned element_size;
    enum { NUMBER_SIGNED, NUMBER_UNSIGNED, NUMBER_FLOATING } kind;
    double absolute, relative;
};

struct variables {
    LIST(struct variable) list;
};

/* Fills zeroed variables, which must be finished whether or not this succeeds. */
bool variables_init(struct variables *variables, const struct program *program,
                    const struct memory_map *map, const json_t *settings, struct error *error);
void variables_finish(struct variables *variables);

/* Appends a space, and the number that these bits stand for. */
void variable_print_element(const struct variable *variable, uint64_t bits, struct buffer *text);

/* Appends a line for each, given the bytes of all in a row. */
void variables_print(const struct variables *variables, const uint8_t *bytes, struct buffer *text);

/* For the bits of an element that differs from the golden one. */
bool variable_tolerates(const struct variable *variable, uint64_t value, uint64_t golden);

#endif
