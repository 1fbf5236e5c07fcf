/* programs_validation(): predictions against simulations, as in section 4.2.1 of Hardy et al. */
#include <math.h>

#include "coordinator/report/document/value.h"
#include "coordinator/report/pvf/program.h"

/* Smaller predictions are left out of the errors, as in the paper. */
static const double least_pvf = 0.01;

struct errors {
    size_t count;
    double sum, worst;
};

static void errors_add(struct errors *errors, double predicted, double simulated)
{
    double error = predicted == simulated ? 0 : fabs((predicted - simulated) / simulated);
    errors->count++;
    errors->sum += error;
    errors->worst = fmax(errors->worst, error);
}

static double mean_error(const struct errors *errors)
{
    return errors->count ? errors->sum / (double)errors->count : NAN;
}

struct tally {
    size_t maps;
    double predicted, simulated;
    struct errors factor, factor_of_both, failures[2];
    json_t *points;
    bool listed;
};

static void tally_trial(struct tally *tally, const struct trial *trial, double base_cycles)
{
    const double *cycles = trial->predicted_cycles;
    double predicted = pvf_of_slowdown((cycles[0] + cycles[1]) / base_cycles);
    double simulated = pvf_of_slowdown(trial->simulated_cycles / base_cycles);
    tally->maps++;
    tally->predicted += predicted;
    tally->simulated += simulated;
    if (tally->listed)
        json_array_append_new(tally->points,
                              json_pack("{sI sf sf}", "map", (json_int_t)trial->map, "predicted",
                                        predicted, "simulated", simulated));
    if (predicted >= least_pvf)
        errors_add(&tally->factor, predicted, simulated);
    if (pvf_of_slowdown(fmin(cycles[0], cycles[1]) / base_cycles) >= least_pvf)
        errors_add(&tally->factor_of_both, predicted, simulated);
    for (size_t kind = 0; kind < 2; kind++)
        if (pvf_of_slowdown(cycles[kind] / base_cycles) >= least_pvf)
            errors_add(&tally->failures[kind], trial->predicted[kind], trial->simulated[kind]);
}

json_t *programs_validation(const struct mapped_program *programs, size_t count, bool listed)
{
    struct tally tally = {.points = json_array(), .listed = listed};
    for (const struct mapped_program *program = programs; program < programs + count; program++)
        for (size_t i = 0; i < program->trials.count; i++)
            tally_trial(&tally, &program->trials.items[i], program->base_cycles);
    if (!tally.maps) {
        json_decref(tally.points);
        return json_null();
    }
    json_t *about =
        json_pack("{sI sf sf sI sI}", "maps", (json_int_t)tally.maps, "mean_predicted",
                  tally.predicted / (double)tally.maps, "mean_simulated",
                  tally.simulated / (double)tally.maps, "counted", (json_int_t)tally.factor.count,
                  "counted_both", (json_int_t)tally.factor_of_both.count);
    value_put_number(about, "pfail", count == 1 ? programs->pfail : NAN);
    value_put_number(about, "mean_error", mean_error(&tally.factor));
    value_put_number(about, "worst_error", tally.factor.count ? tally.factor.worst : NAN);
    value_put_number(about, "mean_error_both", mean_error(&tally.factor_of_both));
    value_put_number(about, "misses_error", mean_error(&tally.failures[0]));
    value_put_number(about, "mispredictions_error", mean_error(&tally.failures[1]));
    json_object_set_new(about, "points", tally.points);
    return about;
}
