/* Whole files, and their paths. */
#ifndef UPSET_COMMON_FILE_H
#define UPSET_COMMON_FILE_H

#include <sys/types.h>

#include "common/bytes.h"
#include "common/error.h"

/* Appends the file to `out`. One that is larger than `limit` bytes is bad input. */
bool file_read(const char *path, size_t limit, struct buffer *out, struct error *error);

/* Puts a new file with this mode in place of `path`, all at once or not at all. */
bool file_replace(const char *path, struct span content, mode_t mode, struct error *error);

/* Whether both paths lead to one regular file. */
bool file_is_same(const char *path, const char *other);

/* Parts of a path, borrowed: what follows its last slash, and that from its last dot, or "". */
const char *file_base_name(const char *path);
const char *file_extension(const char *path);

/* The base name without its extension. The caller frees it. */
char *file_stem(const char *path);

/* The same text for every spelling of a file that need not exist. The caller frees it. */
char *file_whole_path(const char *path);

/* How the file `holder` names `path`, if its paths start from its own folder. The caller frees it.
 */
char *file_path_from(const char *holder, const char *path);

#endif
