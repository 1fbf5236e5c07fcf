/* An image: a program's bytes and labels, and the ELF file that holds them. */
#ifndef UPSET_TESTS_SUPPORT_IMAGE_H
#define UPSET_TESTS_SUPPORT_IMAGE_H

#include "common/alloc.h"
#include "common/bytes.h"

enum part { PART_TEXT, PART_DATA, PART_COUNT };
enum { TEXT_START = 0x10000, DATA_START = 0x40000 };

struct label {
    char name[32];
    enum part part;
    uint32_t address;
};

/* Zero is the empty image. It is entered at TEXT_START. */
struct image {
    struct buffer parts[PART_COUNT];
    LIST(struct label) labels;
};

static inline uint32_t part_start(enum part part)
{
    return part == PART_TEXT ? TEXT_START : DATA_START;
}

/* NULL if there is none. */
const struct label *image_label(const struct image *image, const char *name);

/* Fills an empty buffer with an RV32 executable, in which every label is a symbol. */
void image_write_elf(const struct image *image, struct buffer *file);
void image_finish(struct image *image);

#endif
