#include "worker/models/npu/target.h"

#include <math.h>
#include <stdlib.h>

#include "worker/models/hang.h"
#include "worker/models/naming.h"
#include "worker/models/npu/npy.h"

enum { VALUES_LISTED = 16, OUTPUTS_LIMIT = 256 << 20 };

const char *const npu_space_names[] = {"flip-flops", "weights", "activations", NULL};

static bool count_inputs(struct npu_target *target, const struct shape *shape, struct error *error)
{
    const struct port *port = &target->network.input;
    struct shape one = *shape;
    one.sizes[0] = 1;
    if (!shape_matches(shape, &port->shape) && !shape_matches(&one, &port->shape))
        return bad_input(error,
                         "it has the shape %s, but the network takes %s; give one such input, or "
                         "several along a first dimension",
                         shape_describe(shape).text, shape_describe(&port->shape).text);
    target->input_count = shape_count(shape) / port->size;
    if (!target->input_count)
        return bad_input(error, "it holds no input");
    return (uint64_t)target->input_count * target->network.output.size <= OUTPUTS_LIMIT ||
           bad_input(error, "the outputs of its %zu inputs would pass %d MiB", target->input_count,
                     OUTPUTS_LIMIT >> 20);
}

static bool load_inputs(struct npu_target *target, struct span file, struct error *error)
{
    const struct port *port = &target->network.input;
    struct npy array;
    if (!npy_read(&array, file, error) || !count_inputs(target, &array.shape, error))
        return false;
    target->inputs = allocate(target->input_count, port->size);
    for (size_t i = 0; i < target->input_count * port->size; i++) {
        float value = (float)npy_value(&array, i);
        if (!isfinite(value))
            return bad_input(error, "value %zu of input %zu is not a finite number", i % port->size,
                             i / port->size);
        if (array.type != NPY_INT8)
            value = roundf(value / port->scale) + (float)port->zero;
        target->inputs[i] = (uint8_t)(int8_t)fminf(fmaxf(value, INT8_MIN), INT8_MAX);
    }
    return true;
}

static bool load_network(struct npu_target *target, struct span file, struct error *error)
{
    uint64_t macs = setting_integer(target->job->settings, "machine.macs");
    return network_init(&target->network, file, geometry_of(macs), error);
}

static bool load_file(struct npu_target *target, const char *key,
                      bool (*load)(struct npu_target *, struct span, struct error *),
                      struct error *error)
{
    const struct buffer *file = job_file(target->job, key);
    if (!file)
        return bad_input(error, "the campaign has no `%s`", key);
    if (load(target, buffer_span(file), error))
        return true;
    const char *path = setting_text(target->job->settings, key);
    error_prefix(error, "%s %s", key, path ? path : "file");
    return false;
}

/* One value is no choice among classes, and nor is a reconstruction of the input. */
static bool choose_judgement(struct npu_target *target, struct error *error)
{
    const json_t *outcomes = setting_at(target->job->settings, "outcomes");
    const struct network *network = &target->network;
    bool numeric = setting_at(outcomes, "absolute") || setting_at(outcomes, "relative");
    target->absolute = setting_number(outcomes, "absolute");
    target->relative = setting_number(outcomes, "relative");
    target->classifies =
        setting_at(outcomes, "classifies")
            ? setting_boolean(outcomes, "classifies")
            : !numeric && network->output.size > 1 &&
                  (network->output.size != network->input.size ||
                   network->layers.items[network->layers.count - 1].config.opcode ==
                       OPCODE_SOFTMAX);
    target->cycle_limit = hang_limit(target->job->settings, network->cycles);
    if (target->classifies && network->output.size == 1)
        return bad_input(error,
                         "outcomes.classifies: the network has one output, so no top-1 class");
    return !(target->classifies && numeric) ||
           bad_input(error, "outcomes: a network that classifies has no numeric tolerance");
}

static bool choose_spaces(struct npu_target *target, struct error *error)
{
    if (!naming_choose_spaces(target->job->settings, npu_space_names, target->spaces,
                              &target->space_count, error))
        return false;
    for (unsigned i = 0; i < target->space_count; i++)
        if (target->spaces[i] == NPU_WEIGHTS && !target->network.constants.size)
            return bad_input(error, "faults.spaces: the network has no weights");
    return true;
}

static void list_cells(struct npu_target *target)
{
    struct geometry geometry = target->network.geometry;
    uint32_t total = 0;
    for (const struct flop_register *about = flop_registers; about->name; about++) {
        uint32_t bits = geometry_resolve(geometry, about->bits);
        for (uint32_t copy = 0; copy < geometry_resolve(geometry, about->copies); copy++) {
            *LIST_ADD(target->cells) = (struct cell){about, copy, bits, total};
            total += bits;
        }
        target->block_starts[about->block + 1] = total;
    }
}

bool npu_target_init(struct npu_target *target, const struct job *job, struct error *error)
{
    target->job = job;
    if (!geometry_of(setting_integer(job->settings, "machine.macs")).rows)
        return bad_input(error, "machine.macs must be 32, 64, 128 or 256");
    if (!load_file(target, "network", load_network, error) ||
        !load_file(target, "inputs", load_inputs, error))
        return false;
    list_cells(target);
    target->outputs = allocate(target->input_count, target->network.output.size);
    return choose_judgement(target, error) && choose_spaces(target, error);
}

void npu_target_finish(struct npu_target *target)
{
    network_finish(&target->network);
    free(target->inputs);
    free(target->outputs);
    buffer_finish(&target->listing);
    buffer_finish(&target->output_file);
    free(target->cells.items);
    for (size_t i = 0; i < NPU_SPACE_COUNT; i++)
        free(target->places[i].items);
    json_decref(target->machine);
    json_decref(target->profile);
}

void npu_reset(const struct npu_target *target, size_t input, uint8_t *memory,
               struct accelerator *accelerator)
{
    const struct network *network = &target->network;
    network_reset_memory(network, target->inputs + input * network->input.size, memory);
    *accelerator = (struct accelerator){network, memory};
}

/* Classes lie along the last dimension that has more than one value. */
static size_t class_count(const struct port *output)
{
    for (unsigned i = 0; i < output->shape.rank; i++)
        if (shape_inner(&output->shape, i) > 1)
            return shape_inner(&output->shape, i);
    return 1;
}

/* The first among equals. */
static size_t top_class(const uint8_t *scores, size_t count)
{
    size_t best = 0;
    for (size_t i = 1; i < count; i++)
        if ((int8_t)scores[i] > (int8_t)scores[best])
            best = i;
    return best;
}

double npu_real_output(const struct npu_target *target, uint8_t byte)
{
    return (double)target->network.output.scale * ((int8_t)byte - target->network.output.zero);
}

bool npu_tolerates(const struct npu_target *target, uint8_t golden, uint8_t faulty)
{
    double expected = npu_real_output(target, golden);
    return fabs((double)target->network.output.scale * ((int8_t)faulty - (int8_t)golden)) <=
           fmax(target->absolute, target->relative * fabs(expected));
}

enum ending npu_judge(const struct npu_target *target, size_t input,
                      const struct accelerator *accelerator)
{
    if (accelerator->crash != ENDING_MASKED)
        return accelerator->crash;
    if (!accelerator->stopped || accelerator->cycle > target->cycle_limit)
        return ENDING_HANG;
    const struct port *port = &target->network.output;
    const uint8_t *golden = npu_golden_output(target, input),
                  *faulty = accelerator->memory + port->address;
    if (memcmp(golden, faulty, port->size) == 0)
        return ENDING_MASKED;
    size_t step = target->classifies ? class_count(port) : 1;
    for (size_t i = 0; i < port->size; i += step)
        if (target->classifies ? top_class(golden + i, step) != top_class(faulty + i, step)
                               : !npu_tolerates(target, golden[i], faulty[i]))
            return ENDING_SDC;
    return ENDING_TOLERABLE;
}

void npu_describe_output(const struct npu_target *target, size_t input, const uint8_t *output,
                         struct buffer *out)
{
    const struct port *port = &target->network.output;
    buffer_print(out, "input %zu:", input);
    if (target->classifies && class_count(port) == port->size)
        buffer_print(out, " class %zu:", top_class(output, port->size));
    for (size_t i = 0; i < port->size && i < VALUES_LISTED; i++)
        buffer_print(out, " %g",
                     port->is_float ? npu_real_output(target, output[i]) : (int8_t)output[i]);
    buffer_print(out, "%s\n", port->size > VALUES_LISTED ? " ..." : "");
}
