/* NumPy's .npy files. */
#ifndef UPSET_WORKER_MODELS_NPU_NPY_H
#define UPSET_WORKER_MODELS_NPU_NPY_H

#include "common/bytes.h"
#include "common/error.h"
#include "worker/models/npu/shape.h"

enum npy_type { NPY_INT8, NPY_FLOAT32, NPY_FLOAT64 };

struct npy {
    enum npy_type type;
    struct shape shape;
    struct span values; /* little-endian, in C order */
};

/* The values point into the file. */
bool npy_read(struct npy *array, struct span file, struct error *error);
double npy_value(const struct npy *array, size_t index);

void npy_write(const struct npy *array, struct buffer *out);

#endif
