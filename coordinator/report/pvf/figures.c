/* pvf_figures(): the results of the analysis, as JSON. */
#include <math.h>
#include <stdlib.h>

#include "coordinator/analysis/pvf_bounds.h"
#include "coordinator/report/document/value.h"
#include "coordinator/report/estimates.h"
#include "coordinator/report/pvf/designs.h"
#include "coordinator/report/pvf/pvf.h"

enum { DEFAULT_ALPHA = 2, CURVE_STEPS = 30 };

/* A program, or the composite of its members. A program is its own one member. */
struct subject {
    const struct mapped_program *whole, *members;
    size_t member_count;
    const struct pvf_options *options;
};

/* What some arrays lose. The count of a kind of array that is not among them is NAN. */
struct loss {
    double misses, mispredictions, cycles;
};
static const struct loss no_loss = {NAN, NAN, 0};

static double sum_of_known(double a, double b)
{
    return isnan(a) ? b : isnan(b) ? a : a + b;
}

static void loss_add(struct loss *sum, struct loss part)
{
    *sum = (struct loss){sum_of_known(sum->misses, part.misses),
                         sum_of_known(sum->mispredictions, part.mispredictions),
                         sum->cycles + part.cycles};
}

/* Equations 6 and 7. The loss is that of the given fault map if the probability is NAN. */
static struct loss loss_of_array(const struct subject *subject, size_t index,
                                 struct process process)
{
    struct loss loss = no_loss;
    for (size_t i = 0; i < subject->member_count; i++) {
        const struct program_array *array = &subject->members[i].arrays.items[index];
        const struct array_map *map = &array->map;
        double failures = isnan(process.pfail)
                              ? pvf_failures_of_faults(map, array->faults.items,
                                                       array->faults.count, process.spares)
                              : pvf_expected_failures(map, process);
        loss_add(&loss, (struct loss){map->is_cache ? failures : NAN,
                                      map->is_cache ? NAN : failures, failures * map->overhead});
    }
    return loss;
}

static void put_loss(json_t *row, const struct subject *subject, struct loss loss, bool expected)
{
    double slowdown = loss.cycles / subject->whole->base_cycles;
    value_put_number(row, expected ? "expected_misses" : "misses", loss.misses);
    value_put_number(row, expected ? "expected_mispredictions" : "mispredictions",
                     loss.mispredictions);
    value_put_number(row, expected ? "expected_slowdown" : "slowdown", slowdown);
    value_put_number(row, expected ? "expected_pvf" : "pvf", pvf_of_slowdown(slowdown));
}

/* The loss of all arrays, with that of each under "arrays". */
static json_t *describe_losses(const struct subject *subject, struct process process)
{
    bool expected = !isnan(process.pfail);
    json_t *result = json_object(), *rows = json_array();
    struct loss all = no_loss;
    for (size_t i = 0; i < subject->whole->arrays.count; i++) {
        json_t *row = json_object();
        struct loss loss = loss_of_array(subject, i, process);
        value_put_text(row, "array", subject->whole->arrays.items[i].map.name);
        put_loss(row, subject, loss, expected);
        json_array_append_new(rows, row);
        loss_add(&all, loss);
    }
    if (expected)
        value_put_number(result, "pfail", process.pfail);
    put_loss(result, subject, all, expected);
    json_object_set_new(result, "arrays", rows);
    return result;
}

static double factor_of(const struct subject *subject, double cycles)
{
    return pvf_of_slowdown(cycles / subject->whole->base_cycles);
}

static double expected_pvf(const struct subject *subject, struct process process)
{
    double cycles = 0;
    for (size_t i = 0; i < subject->whole->arrays.count; i++)
        cycles += loss_of_array(subject, i, process).cycles;
    return factor_of(subject, cycles);
}

static json_t *row_of_array(const json_t *result, size_t index)
{
    return json_array_get(json_object_get(result, "arrays"), index);
}

static void put_faulty_cells(json_t *result, const struct subject *subject, double pfail)
{
    double all = 0;
    for (size_t i = 0; i < subject->whole->arrays.count; i++) {
        double cells = pvf_faulty_cells(&subject->whole->arrays.items[i].map, pfail);
        value_put_number(row_of_array(result, i), "faulty_cells", cells);
        all += cells;
    }
    value_put_number(result, "faulty_cells", all);
}

static void put_means(json_t *result, const struct subject *subject, struct process process)
{
    struct transform all = {0};
    for (size_t i = 0; i < subject->whole->arrays.count; i++) {
        struct transform one = pvf_transform(&subject->whole->arrays.items[i].map, process,
                                             subject->whole->base_cycles);
        value_put_number(row_of_array(result, i), "mean_pvf", pvf_mean_over_chips(&one));
        transform_add(&all, &one);
    }
    value_put_number(result, "mean_pvf", pvf_mean_over_chips(&all));
}

static void put_rare_chips(json_t *row, const struct subject *subject, const distribution *lower,
                           const distribution *upper)
{
    json_t *bounds = json_array();
    for (size_t i = 0; i < subject->options->one_ins.count; i++) {
        double one_in = subject->options->one_ins.items[i];
        json_t *bound = json_pack("{sf}", "one_in", one_in);
        json_object_update_new(
            bound, estimates_of_figure((struct figure){
                       NAN, factor_of(subject, distribution_exceeded_by(lower, 1 / one_in)),
                       factor_of(subject, distribution_exceeded_by(upper, 1 / one_in))}));
        json_array_append_new(bounds, bound);
    }
    json_object_set_new(row, "bounds", bounds);
}

static json_t *describe_distribution(const struct subject *subject, const distribution *chips)
{
    json_t *points = json_array();
    for (const struct mass *mass = chips->items; mass < chips->items + chips->count; mass++)
        json_array_append_new(
            points, json_pack("{sf sf sf}", "pvf", factor_of(subject, mass->value), "probability",
                              mass->chance, "slower", distribution_beyond(chips, mass->value)));
    return points;
}

/* `whole` gets the distribution itself, unless it is NULL. */
static void put_bounds(json_t *result, json_t *whole, const struct subject *subject,
                       struct process process)
{
    size_t count = subject->whole->arrays.count;
    unsigned alpha = subject->options->alpha;
    distribution *bounds[BOUND_COUNT]; /* of each array, and then of all */
    for (enum bound bound = 0; bound < BOUND_COUNT; bound++) {
        bounds[bound] = allocate(count + 1, sizeof(distribution));
        for (size_t i = 0; i < count; i++)
            bounds[bound][i] =
                pvf_bound(&subject->whole->arrays.items[i].map, process, alpha, bound);
        bounds[bound][count] = pvf_bound_of_sum(bounds[bound], count, alpha, bound);
    }
    distribution *lower = bounds[BOUND_LOWER], *upper = bounds[BOUND_UPPER];
    if (whole)
        json_object_set_new(whole, "distribution",
                            json_pack("{so so}", "lower",
                                      describe_distribution(subject, &lower[count]), "upper",
                                      describe_distribution(subject, &upper[count])));
    for (size_t i = 0; i <= count; i++) {
        put_rare_chips(i < count ? row_of_array(result, i) : result, subject, &lower[i], &upper[i]);
        free(lower[i].items);
        free(upper[i].items);
    }
    free(lower);
    free(upper);
}

static void put_no_bounds(json_t *result, const struct subject *subject)
{
    size_t count = subject->whole->arrays.count;
    for (size_t i = 0; i <= count; i++)
        json_object_update_new(i < count ? row_of_array(result, i) : result,
                               json_pack("{sn s[]}", "mean_pvf", "bounds"));
}

static const char *node_of(double pfail)
{
    const struct technology_node *node = technology_nodes;
    while (node->name && node->pfail != pfail)
        node++;
    return node->name;
}

static void put_results(json_t *about, const struct subject *subject)
{
    const struct pvf_options *options = subject->options;
    json_t *results = json_array();
    json_object_set_new(about, "results", results);
    for (size_t i = 0; i < options->pfails.count; i++) {
        struct process process = {options->pfails.items[i], options->spares};
        bool last = i + 1 == options->pfails.count;
        json_t *result = describe_losses(subject, process), *by_spares = json_array();
        json_object_set_new(result, "node", json_pack("s?", node_of(process.pfail)));
        put_faulty_cells(result, subject, process.pfail);
        if (last || !options->brief) {
            put_means(result, subject, process);
            put_bounds(result, last ? about : NULL, subject, process);
        } else {
            put_no_bounds(result, subject);
        }
        for (process.spares = 0; process.spares <= options->spares; process.spares++)
            json_array_append_new(by_spares, json_real(expected_pvf(subject, process)));
        json_object_set_new(result, "expected_pvf_by_spares", by_spares);
        json_array_append_new(results, result);
    }
}

/* In even steps on a logarithmic axis that holds all the probabilities asked for. */
static json_t *describe_curve(const struct subject *subject)
{
    double low = -7, high = -2;
    for (size_t i = 0; i < subject->options->pfails.count; i++) {
        double pfail = subject->options->pfails.items[i];
        low = pfail > 0 ? fmin(low, log10(pfail)) : low;
        high = pfail > 0 ? fmax(high, log10(pfail)) : high;
    }
    json_t *curve = json_array();
    for (int step = 0; step <= CURVE_STEPS; step++) {
        struct process process = {fmin(1, pow(10, low + (high - low) * step / CURVE_STEPS)),
                                  subject->options->spares};
        json_t *each = json_array();
        for (size_t i = 0; i < subject->whole->arrays.count; i++)
            json_array_append_new(
                each, json_real(factor_of(subject, loss_of_array(subject, i, process).cycles)));
        json_array_append_new(curve, json_pack("{sf sf so}", "pfail", process.pfail, "expected_pvf",
                                               expected_pvf(subject, process), "arrays", each));
    }
    return curve;
}

static json_t *describe_array(const struct program_array *array)
{
    const struct array_map *map = &array->map;
    json_t *row = json_pack(
        "{so ss sI so? sI}", "array", text_to_json(span_of_text(map->name)), "kind",
        map->is_cache ? "cache" : "predictor", "entries", (json_int_t)map->entries, "ways",
        map->is_cache ? json_integer((json_int_t)map->width) : NULL, "bits", (json_int_t)map->bits);
    value_put_number(row, "penalty", array->overhead_from ? map->overhead : NAN);
    json_object_set_new(row, "penalty_from", json_pack("s?", array->overhead_from));
    json_object_set_new(row, "calibration_runs",
                        array->calibration.runs ? json_integer((json_int_t)array->calibration.runs)
                                                : json_null());
    value_put_number(row, "calibration_r_squared", regression_fit(&array->calibration));
    return row;
}

static json_t *describe_subject(const struct subject *subject)
{
    const struct mapped_program *program = subject->whole;
    json_t *about = json_object(), *arrays = json_array();
    value_put_text(about, "program", program->name);
    value_put_number(about, "base_cycles", program->base_cycles);
    json_object_set_new(about, "partial", json_boolean(program->partial));
    for (size_t i = 0; i < program->arrays.count; i++)
        json_array_append_new(arrays, describe_array(&program->arrays.items[i]));
    json_object_set_new(about, "arrays", arrays);
    json_t *left_out = json_array();
    for (size_t i = 0; i < program->left_out.count; i++)
        json_array_append_new(
            left_out,
            json_pack("{so}", "array", text_to_json(span_of_text(program->left_out.items[i]))));
    json_object_set_new(about, "left_out", left_out);
    put_results(about, subject);
    json_object_set_new(about, "curve", describe_curve(subject));
    struct process given = {NAN, subject->options->spares};
    json_object_set_new(about, "fault_map",
                        subject->options->has_fault_map ? describe_losses(subject, given)
                                                        : json_null());
    json_object_set_new(about, "validation",
                        programs_validation(subject->members, subject->member_count, true));
    return about;
}

json_t *pvf_figures(const program_list *programs, const struct pvf_options *options)
{
    json_t *each = json_array(), *composite = NULL;
    for (const struct mapped_program *one = programs->items;
         one < programs->items + programs->count; one++)
        json_array_append_new(each, describe_subject(&(struct subject){one, one, 1, options}));
    struct mapped_program sum = {0};
    if (programs->count > 1 && programs_compose(programs, &sum))
        composite =
            describe_subject(&(struct subject){&sum, programs->items, programs->count, options});
    mapped_program_finish(&sum);

    json_t *figures = json_pack("{ss}", "measure", "performance vulnerability factor");
    json_t *whole = programs->count > 1 ? composite : json_array_get(each, 0);
    if (whole)
        json_object_update(
            figures, json_array_get(json_object_get(whole, "results"), options->pfails.count - 1));
    json_object_update_new(figures,
                           json_pack("{sO? si si so so? so so}", "fault_map",
                                     json_object_get(whole, "fault_map"), "spares",
                                     (int)options->spares, "alpha", (int)options->alpha, "programs",
                                     each, "composite", composite, "validation",
                                     programs_validation(programs->items, programs->count, false),
                                     "cells", designs_describe(programs, options)));
    return figures;
}

json_t *pvf_figures_of_campaign(struct store *store, int64_t campaign)
{
    program_list programs = {0};
    programs_add_campaign(&programs, store, campaign);
    json_t *figures = json_null();
    struct error unused;
    if (programs.count && store_is_sound(store) &&
        program_keep_arrays(programs.items, NULL, 0, &unused)) {
        struct pvf_options options = {.brief = true};
        pvf_options_complete(&options, programs.items[0].pfail);
        figures = pvf_figures(&programs, &options);
        pvf_options_finish(&options);
    }
    programs_finish(&programs);
    return figures;
}

void pvf_options_complete(struct pvf_options *options, double last_pfail)
{
    options->alpha = options->alpha ? options->alpha : DEFAULT_ALPHA;
    if (!options->pfails.count) {
        for (const struct technology_node *node = technology_nodes; node->name; node++)
            if (node->pfail != last_pfail)
                *LIST_ADD(options->pfails) = node->pfail;
        *LIST_ADD(options->pfails) = last_pfail;
    }
    static const double one_ins[] = {2, 10, 100, 1000};
    if (!options->one_ins.count)
        for (size_t i = 0; i < COUNT_OF(one_ins); i++)
            *LIST_ADD(options->one_ins) = one_ins[i];
}

void pvf_options_finish(struct pvf_options *options)
{
    free(options->pfails.items);
    free(options->one_ins.items);
    cells_finish(&options->cells);
}
