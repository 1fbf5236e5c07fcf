/* Trouble on the host: a sentence that names the file, the cause and, if there is one, the cure.
 * The guest's trouble is an outcome, and our own is an assertion. */
#ifndef UPSET_COMMON_ERROR_H
#define UPSET_COMMON_ERROR_H

#include <stdbool.h>

/* These are the exit statuses too. */
enum status { STATUS_DONE = 0, STATUS_FAILED = 1, STATUS_BAD_INPUT = 2, STATUS_INTERRUPTED = 130 };

struct error {
    enum status status;
    char text[2048];
};

__attribute__((format(printf, 3, 4))) void error_set(struct error *error, enum status status,
                                                     const char *format, ...);

/* Puts "CONTEXT: " before the text. */
__attribute__((format(printf, 2, 3))) void error_prefix(struct error *error, const char *format,
                                                        ...);

/* Each is false, to be returned. They are macros so that static analysis sees that. */
#define bad_input(error, ...) (error_set(error, STATUS_BAD_INPUT, __VA_ARGS__), false)
#define failed(error, ...) (error_set(error, STATUS_FAILED, __VA_ARGS__), false)
#define interrupted(error) (error_set(error, STATUS_INTERRUPTED, "interrupted"), false)

#endif
