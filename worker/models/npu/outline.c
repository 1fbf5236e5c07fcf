#include "worker/models/npu/outline.h"

#include <stdlib.h>
#include <strings.h>

#include "common/text.h"
#include "worker/models/npu/npy.h"
#include "worker/models/npu/target.h"
#include "worker/models/npu/tflite.h"

enum { FEWEST_MACS = 32 };

bool npu_claims(const char *extension, struct span file)
{
    return tflite_has_mark(file) || strcasecmp(extension, ".tflite") == 0;
}

static bool make_blank_input(struct span file, struct buffer *out, struct error *error)
{
    struct network network = {0};
    bool ok = network_init(&network, file, geometry_of(FEWEST_MACS), error);
    if (ok) {
        uint8_t *zeros = allocate(network.input.size, 1);
        npy_write(&(struct npy){NPY_INT8, network.input.shape, {zeros, network.input.size}}, out);
        free(zeros);
    }
    network_finish(&network);
    return ok;
}

const struct companion npu_companion = {"inputs", ".npy", make_blank_input};

static void outline_inputs(const struct port *input, struct outline *outline)
{
    char *note = format_text(
        "A .npy file with an input of the shape %s, or several along a first dimension. Values of "
        "int8 are taken as they are, and floats are quantised with the scale %g and the zero "
        "point %d.",
        shape_describe(&input->shape).text, input->scale, input->zero);
    outline_keep(outline, npu_companion.key, note);
    free(note);
}

static void outline_outcomes(const struct npu_target *target, struct outline *outline)
{
    outline_keep(outline, "outcomes.hang_after", "In multiples of an inference's cycles.");
    outline_add(outline, ENTRY_OFFER, "outcomes.classifies", json_boolean(target->classifies),
                "If true, only another top-1 class is an SDC. If false, `absolute` and `relative` "
                "say how far an output may be off.");
    if (target->classifies)
        return;
    /* Three digits of a step and a half, so that rounding keeps one step in and two out. */
    char *step = format_text("%.3g", 1.5 * target->network.output.scale);
    outline_add(outline, ENTRY_OFFER, "outcomes.absolute", json_real(strtod(step, NULL)),
                "This tolerates one step of the quantised output.");
    outline_add(outline, ENTRY_OFFER, "outcomes.relative", json_real(0.01), NULL);
    free(step);
}

void npu_outline(const void *context, struct outline *outline)
{
    const struct npu_target *target = context;
    const struct network *network = &target->network;
    buffer_print(&outline->facts,
                 "An inference takes %s cycles in %zu layer%s, and its output has the shape %s.\n",
                 text_count(network->cycles).text, network->layers.count,
                 network->layers.count == 1 ? "" : "s",
                 shape_describe(&network->output.shape).text);
    outline_inputs(&network->input, outline);
    outline_keep(outline, "machine.macs", "One of 32, 64, 128 or 256.");
    outline_keep_choice(outline, "faults.spaces", npu_space_names);
    outline_outcomes(target, outline);
    outline_add(outline, ENTRY_OFFER, "rates",
                json_pack("{ss sf}", "node", "16nm", "chip_share", 0.012),
                "For the SDC rate and ASIL verdicts: the process, 16nm or 7nm, and the "
                "accelerator's share of the chip.");
}
