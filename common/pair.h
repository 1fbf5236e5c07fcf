/* The vocabulary of the two-level model (Hari et al.): a group of instructions, and the way in
 * which a fault in the hardware manifests in the result of one of them. */
#ifndef UPSET_COMMON_PAIR_H
#define UPSET_COMMON_PAIR_H

#include <jansson.h>

#include "common/error.h"

enum group {
    GROUP_IADD,
    GROUP_FADD,
    GROUP_IMAD,
    GROUP_FFMA,
    GROUP_LDS,
    GROUP_ISETP,
    GROUP_BRA,
    GROUP_COUNT,
    GROUP_NONE = GROUP_COUNT,
};

enum manifestation {
    MANIFESTATION_ONE_BIT,
    MANIFESTATION_TWO_BITS, /* neighbours */
    MANIFESTATION_RANDOM,
    MANIFESTATION_ZERO,
    MANIFESTATION_TWO_THREADS, /* a random value in each */
    MANIFESTATION_WHOLE_WARP,  /* a random value in each active thread */
    MANIFESTATION_COUNT,
};

/* Both end with NULL. */
extern const char *const group_names[], *const manifestation_names[];

enum { MOST_PAIRS = GROUP_COUNT * MANIFESTATION_COUNT };

struct pair {
    enum group group;
    enum manifestation manifestation;
    char name[24]; /* GROUP/manifestation, which is the name of its block */
};

struct pairs {
    struct pair items[MOST_PAIRS]; /* by group, and then by manifestation */
    unsigned count;
};

struct pair pair_of(enum group group, enum manifestation manifestation);

/* Reads `faults.pairs`. Without that key there are none. */
bool pairs_from_settings(struct pairs *pairs, const json_t *settings, struct error *error);

/* For a model's section `faults`. The campaign reader turns `rates`, which is `k40` or a rate
 * table, into `pairs`, so a model reads only those. */
// clang-format off
#define PAIR_SETTINGS                                             \
    {"pairs", SETTING_TEXT, .list = true, .defines_fault = true}, \
    {"rates", .type = SETTING_FILE}
// clang-format on

#endif
