/* Files of the build folder, which $BUILT names. Whatever goes wrong in here fails the test. */
#ifndef UPSET_TESTS_SUPPORT_BUILT_H
#define UPSET_TESTS_SUPPORT_BUILT_H

#include "common/bytes.h"

/* Each fills an empty buffer: from any path, or from one within the build folder. */
void read_whole(const char *path, struct buffer *content);
void read_built(const char *name, struct buffer *content);

void copy_built(const char *name, const char *copy);

#endif
