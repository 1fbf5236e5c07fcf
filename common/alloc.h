/* Allocation. Running out of memory ends the process with a message, so no caller checks. */
#ifndef UPSET_COMMON_ALLOC_H
#define UPSET_COMMON_ALLOC_H

#include <stddef.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

/* A growing array. Zero is the empty list; free() its items. */
#define LIST(type)              \
    struct {                    \
        type *items;            \
        size_t count, capacity; \
    }

/* Adds an element, not initialised, and yields a pointer to it. Earlier pointers go stale. */
#define LIST_ADD(list)                                                                      \
    ((list).items =                                                                         \
         make_room((list).items, &(list).capacity, (list).count + 1, sizeof *(list).items), \
     &(list).items[(list).count++])

/* Zeroed memory that the caller frees. */
__attribute__((returns_nonnull)) void *allocate(size_t count, size_t size);

/* Zeroed, page-aligned memory that costs nothing until it is touched. */
__attribute__((returns_nonnull)) void *allocate_sparse(size_t bytes);
void free_sparse(void *memory, size_t bytes);

__attribute__((returns_nonnull)) void *enlarge(void *items, size_t *capacity, size_t needed,
                                               size_t size);

static inline void *make_room(void *items, size_t *capacity, size_t needed, size_t size)
{
    return items && needed <= *capacity ? items : enlarge(items, capacity, needed, size);
}

/* The caller frees each of these. */
__attribute__((returns_nonnull)) void *copy_bytes(const void *bytes, size_t size); /* adds a NUL */
__attribute__((returns_nonnull)) char *copy_text(const char *text);
__attribute__((format(printf, 1, 2), returns_nonnull)) char *format_text(const char *format, ...);

/* Makes Jansson follow the same policy. */
void alloc_adopt_libraries(void);

#endif
