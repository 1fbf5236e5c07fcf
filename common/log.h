/* Messages on standard error, and the one line there that is redrawn in place. */
#ifndef UPSET_COMMON_LOG_H
#define UPSET_COMMON_LOG_H

#include <stdbool.h>

/* Writes "upset: ...". Control characters in the arguments are made harmless. */
__attribute__((format(printf, 1, 2))) void log_message(const char *format, ...);

/* Whether it is a terminal that takes escape sequences. */
bool log_can_redraw(int descriptor);

/* Terminals only: shows a line until the next call or message. "" takes it away. */
void log_transient(const char *line);

#endif
