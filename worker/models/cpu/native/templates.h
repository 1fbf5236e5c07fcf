/* The host code of each instruction. */
#ifndef UPSET_WORKER_MODELS_CPU_NATIVE_TEMPLATES_H
#define UPSET_WORKER_MODELS_CPU_NATIVE_TEMPLATES_H

#include "worker/models/cpu/native/draft.h"

/* Whether there is code for an entry's shortcut. A row of the table without any is interpreted. */
bool template_exists(unsigned shortcut);

void template_write(struct draft_code *draft, const struct step *step);

/* The rare way of an instruction, which its END_DETOUR leads to. */
void template_write_detour(struct draft_code *draft, const struct loose_end *end);

#endif
