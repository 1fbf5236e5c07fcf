/* Def/use analysis: the classes of a space, streamed from an observed golden run. */
#ifndef UPSET_WORKER_MODELS_CPU_SPACES_CLASSES_H
#define UPSET_WORKER_MODELS_CPU_SPACES_CLASSES_H

#include "worker/models/cpu/target.h"

bool classes_stream(const struct target *target, enum space_kind space,
                    const struct word_sink *sink, const struct pulse *pulse);

#endif
