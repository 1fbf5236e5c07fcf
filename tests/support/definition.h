/* The spaces of generated programs as docs/faults.md defines them, worked out without the model's
 * own analysis. */
#ifndef UPSET_TESTS_SUPPORT_DEFINITION_H
#define UPSET_TESTS_SUPPORT_DEFINITION_H

#include "tests/support/generator.h"
#include "tests/support/rig.h"
#include "worker/models/cpu/spaces/fault.h"

struct definition {
    struct recipe recipe;
    enum pattern pattern;
    bool selective; /* with faults.include and faults.exclude */
};

/* Whether the program has this space under its pattern. */
bool definition_has_space(const struct definition *definition, enum space_kind space);

/* Adds the pattern, all spaces that it has and its selection to the campaign keys. */
void definition_add_keys(const struct definition *definition, json_t *keys);

/* The faults of one location in one cycle. */
unsigned definition_faults(const struct definition *definition, enum space_kind space);

/* A word without bits for each location and cycle of the space, in the order of its raw numbering.
 * The caller frees the items. */
word_list definition_moments(const struct definition *definition, struct rig *rig,
                             enum space_kind space);

#endif
