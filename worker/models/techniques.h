/* The techniques that make fast engines fast. $UPSET_WITHOUT, a list of their names, switches some
 * off, so that benchmarks can weigh each and tests can reach what stands in for it. No outcome
 * depends on them. */
#ifndef UPSET_WORKER_MODELS_TECHNIQUES_H
#define UPSET_WORKER_MODELS_TECHNIQUES_H

#include <stdbool.h>

enum technique {
    TECHNIQUE_TRANSLATION,
    TECHNIQUE_LANES,
    TECHNIQUE_STAGES,
    TECHNIQUE_MERGING,
    TECHNIQUE_PROOFS,
    TECHNIQUE_AVX512,
    TECHNIQUE_AVX2,
    TECHNIQUE_RIPPLES,
};

enum vector_width { VECTORS_PORTABLE, VECTORS_AVX2, VECTORS_AVX512 };

bool technique_is_on(enum technique technique);

/* The widest that the host has and that is not switched off. */
enum vector_width widest_vectors(void);

#endif
