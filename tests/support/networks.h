/* Networks on the npu model, from within a cmocka test. */
#ifndef UPSET_TESTS_SUPPORT_NETWORKS_H
#define UPSET_TESTS_SUPPORT_NETWORKS_H

#include "tests/support/dice.h"
#include "tests/support/rig.h"

/* Like rig_try(), with all three spaces, in the order of enum npu_space. */
bool network_try(struct rig *rig, struct span network, struct span inputs, json_t *keys,
                 enum engine_kind engine);

/* The same from files. The test fails unless it succeeds. */
void network_open(struct rig *rig, const char *network, const char *inputs, unsigned macs,
                  enum engine_kind engine);

/* A word of one fault, drawn evenly from a block, or from a space that has no blocks. */
struct word network_draw(const struct rig *rig, unsigned space, size_t block, struct dice *dice);

/* Runs random faults from every block and space on the plain engine, and on the fast one at each
 * vector width. They must end alike, in the same cycle and with the same memory. Returns the set
 * of endings seen. */
uint32_t assert_engines_agree(const struct rig *rig, size_t faults_each);

#endif
