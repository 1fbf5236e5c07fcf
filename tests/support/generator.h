/* Random programs that always exit, as source for the assembler, and the machines that they need.
 * A program is a tree of snippets. To cover a new extension, add its snippets to the table in
 * generator.c; the instructions in them come from the instruction table. */
#ifndef UPSET_TESTS_SUPPORT_GENERATOR_H
#define UPSET_TESTS_SUPPORT_GENERATOR_H

#include <jansson.h>

#include "common/bytes.h"

struct recipe {
    uint64_t seed;
    const char *isa;
    unsigned snippets; /* each is a few instructions */
    unsigned repeats;  /* how often the program runs them again */
    bool window;       /* faults strike in the middle third only */
    bool patches_code; /* the program stores to its own instructions */

    /* These need Zicsr. The program sets mtvec, and so exits by semihosting. */
    bool interrupts; /* it has a timer tick, sleeps, and raises software interrupts */
    bool exceptions; /* it takes exceptions of some kinds, and goes on after them */
};

enum { RECIPE_KINDS = 8 };

/* Consecutive seeds go through kinds of program that together have every extension, interrupts,
 * exceptions and patches. The caller sets the length. */
struct recipe recipe_of_kind(uint64_t seed);

/* Appends the program to `source`, and returns the campaign keys for it, which the caller owns. */
json_t *generate_program(const struct recipe *recipe, struct buffer *source);

#endif
