/* The files that a guest can have open: the console, the campaign's input, and the features of
 * semihosting. All are in the job or in this program, so no name ever reaches the host. */
#ifndef UPSET_WORKER_MODELS_CPU_DEVICES_FILES_H
#define UPSET_WORKER_MODELS_CPU_DEVICES_FILES_H

#include "worker/models/cpu/machine/machine.h"

/* argv[0]. It is fixed, so that no path changes a result. */
#define GUEST_NAME "program"

/* A result below zero is one of these, negated. Linux, newlib and picolibc agree on the numbers. */
enum guest_error {
    GUEST_NO_FILE = 2,
    GUEST_BAD_DESCRIPTOR = 9,
    GUEST_FORBIDDEN = 13,
    GUEST_INVALID = 22,
    GUEST_TOO_MANY_FILES = 24,
    GUEST_NO_TERMINAL = 25,
    GUEST_CANNOT_SEEK = 29,
};

enum whence { FROM_START, FROM_HERE, FROM_END };

/* Opens descriptors 0, 1 and 2. */
void files_reset(struct exchange *exchange);

enum file files_kind(const struct machine *machine, uint32_t descriptor);

static inline bool file_is_console(enum file file)
{
    return file == FILE_STDIN || file == FILE_STDOUT || file == FILE_STDERR;
}

/* These give a descriptor from 3 up. Only the input has a name, in whatever folder. */
int64_t files_open(struct machine *machine, enum file file);
int64_t files_open_named(struct machine *machine, const char *path, bool to_write);

/* These give what the POSIX calls give. */
int64_t files_close(struct machine *machine, uint32_t descriptor);
int64_t files_read(struct machine *machine, uint32_t descriptor, uint32_t address, uint32_t size);
int64_t files_write(struct machine *machine, uint32_t descriptor, uint32_t address, uint32_t size);
int64_t files_seek(struct machine *machine, uint32_t descriptor, int64_t offset, uint32_t whence);

/* 0 for the console. */
int64_t files_length(const struct machine *machine, uint32_t descriptor);

/* The console's input, a byte at a time. */
bool files_has_input(const struct machine *machine);
uint8_t files_take_input(struct machine *machine);

#endif
