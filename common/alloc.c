#include "common/alloc.h"

#include <jansson.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

static void *present(void *memory)
{
    if (!memory) {
        fputs("upset: out of memory\n", stderr);
        _exit(1);
    }
    return memory;
}

void *allocate(size_t count, size_t size)
{
    return present(calloc(count ? count : 1, size));
}

void *allocate_sparse(size_t bytes)
{
    void *memory = mmap(NULL, bytes, PROT_READ | PROT_WRITE,
                        MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    return present(memory == MAP_FAILED ? NULL : memory);
}

void free_sparse(void *memory, size_t bytes)
{
    if (memory)
        munmap(memory, bytes);
}

void *enlarge(void *items, size_t *capacity, size_t needed, size_t size)
{
    size_t doubled = *capacity < 4 ? 8 : 2 * *capacity;
    *capacity = needed > doubled ? needed : doubled;
    return present(reallocarray(items, *capacity, size));
}

void *copy_bytes(const void *bytes, size_t size)
{
    char *copy = present(malloc(size + 1));
    if (size)
        memcpy(copy, bytes, size);
    copy[size] = '\0';
    return copy;
}

char *copy_text(const char *text)
{
    return copy_bytes(text, strlen(text));
}

char *format_text(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *text = NULL;
    int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    return present(length < 0 ? NULL : text);
}

static void *allocate_bytes(size_t size)
{
    return present(malloc(size));
}

void alloc_adopt_libraries(void)
{
    json_set_alloc_funcs(allocate_bytes, free);
}
