/* The two files that gdb can fetch: the machine's description and the program. Both are in
 * memory; no request reaches the host's files. */
#ifndef UPSET_WORKER_MODELS_CPU_REPLAY_FILES_H
#define UPSET_WORKER_MODELS_CPU_REPLAY_FILES_H

#include "worker/models/cpu/machine/machine.h"

/* Each takes what follows "qXfer:" or "vFile:", and adds nothing if it does not know the request.
 */
void files_transfer(const struct machine *machine, const char *request, struct buffer *reply);
void files_operate(const struct machine *machine, const char *request, struct buffer *reply);

#endif
