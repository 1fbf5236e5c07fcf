/* What the build makes from the command tables: the man page, and completion for two shells. */
#ifndef UPSET_COORDINATOR_MANUAL_MANUAL_H
#define UPSET_COORDINATOR_MANUAL_MANUAL_H

#include "common/bytes.h"
#include "coordinator/cli/command.h"

/* `commands` ends with NULL. */
void manual_append_page(struct buffer *out, const struct command *const *commands);
void manual_append_bash(struct buffer *out, const struct command *const *commands);
void manual_append_zsh(struct buffer *out, const struct command *const *commands);

#endif
