/* Any bytes as a .npy file. What is read must survive being written and read again. */
#include "worker/models/npu/npy.h"

#include <stdlib.h>

#include "tests/fuzz/target.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct npy array, again;
    struct error error = {0};
    if (!npy_read(&array, (struct span){data, size}, &error)) {
        if (error.status != STATUS_BAD_INPUT || !error.text[0])
            abort();
        return 0;
    }
    for (size_t i = 0; i < shape_count(&array.shape); i++)
        npy_value(&array, i);
    struct buffer file = {0};
    npy_write(&array, &file);
    if (!npy_read(&again, buffer_span(&file), &error) || again.type != array.type ||
        !shape_matches(&again.shape, &array.shape) || !span_equal(again.values, array.values))
        abort();
    buffer_finish(&file);
    return 0;
}
