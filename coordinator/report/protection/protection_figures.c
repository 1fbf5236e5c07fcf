/* protection_figures(): the front of a design, and the answer to one question, as JSON. */
#include <math.h>
#include <stdlib.h>

#include "common/text.h"
#include "coordinator/analysis/pareto.h"
#include "coordinator/report/document/value.h"
#include "coordinator/report/estimates.h"
#include "coordinator/report/protection/protection.h"

/* Points times blocks. It bounds the memory and the time that listing a front takes. */
enum { MOST_FRONT_CELLS = 4000000 };

struct study {
    const struct floorplan *plan;
    struct exposure exposure;
    double area, seconds;
    json_t *names[MOST_OPTIONS]; /* of the techniques, shared by all choices */
};

/* x is the area overhead and y the FIT. The caller frees the costs. */
static struct menu menu_of(const struct study *study, bool at_upper_limits)
{
    const struct floorplan *plan = study->plan;
    struct menu menu = {plan->blocks.count, plan->techniques.count};
    menu.costs = allocate(menu.blocks * menu.options, sizeof *menu.costs);
    for (size_t i = 0; i < menu.blocks * menu.options; i++) {
        const struct protected_block *block = &plan->blocks.items[i / menu.options];
        const struct protection *technique = &plan->techniques.items[i % menu.options];
        struct figure fit = block_fit(block, technique, study->exposure);
        menu.costs[i] = (struct cost){block_added_area(block, technique) / study->area,
                                      at_upper_limits ? fit.high : fit.value};
    }
    return menu;
}

static json_t *describe_estimate(const struct study *study, struct figure figure)
{
    return estimates_of_figure(
        study->plan->confidence > 0 ? figure : (struct figure){figure.value, NAN, NAN});
}

static json_t *describe_choice(const struct study *study, const uint8_t *choice)
{
    const struct floorplan *plan = study->plan;
    json_t *names = json_object();
    struct figure *terms = allocate(plan->blocks.count, sizeof *terms);
    double added = 0, least = 0, most = 0;
    for (size_t i = 0; i < plan->blocks.count; i++) {
        const struct protected_block *block = &plan->blocks.items[i];
        const struct protection *technique = &plan->techniques.items[choice[i]];
        terms[i] = block_fit(block, technique, study->exposure);
        least += terms[i].low;
        most += terms[i].high;
        added += block_added_area(block, technique);
        json_object_set(names, block->name, study->names[choice[i]]);
    }
    struct figure fit = figure_within(figure_sum(terms, plan->blocks.count), least, most);
    free(terms);
    struct figure per_inference = figure_times(fit, sdc_per_inference(1, study->seconds));
    return json_pack("{sf sf so so so}", "area_overhead", added / study->area, "fit", fit.value,
                     "sdc_rate", describe_estimate(study, fit), "sdc_per_inference",
                     describe_estimate(study, per_inference), "choice", names);
}

static json_t *describe_blocks(const struct study *study)
{
    json_t *rows = json_array();
    for (size_t i = 0; i < study->plan->blocks.count; i++) {
        const struct protected_block *block = &study->plan->blocks.items[i];
        struct figure fit = block_fit(block, study->plan->techniques.items, study->exposure);
        json_array_append_new(rows, json_pack("{ss sI sf sf so so}", "block", block->name,
                                              "flip_flops", (json_int_t)block->flip_flops, "area",
                                              block->area, "flip_flop_area", block->flip_flop_area,
                                              "p_sdc", describe_estimate(study, block->p_sdc),
                                              "sdc_rate", describe_estimate(study, fit)));
    }
    return rows;
}

static json_t *describe_techniques(const struct floorplan *plan)
{
    json_t *rows = json_array();
    for (size_t i = 0; i < plan->techniques.count; i++) {
        const struct protection *technique = &plan->techniques.items[i];
        json_array_append_new(rows, json_pack("{ss sf sf sf sf}", "technique", technique->name,
                                              "block_cost", technique->block_cost, "flip_flop_cost",
                                              technique->flip_flop_cost, "upsets_left",
                                              technique->upsets_left, "logic_left",
                                              technique->logic_left));
    }
    return rows;
}

json_t *protection_describe_rates(struct rates rates)
{
    struct exposure exposure = exposure_of(rates);
    return json_pack("{ss? sf sf so sf}", "node", exposure.node, "raw_fit", exposure.raw_fit,
                     "logic_fit", exposure.logic_fit, "fan_in",
                     rates.fan_in > 0 ? json_real(rates.fan_in) : json_null(), "hertz",
                     exposure.hertz);
}

static void add_unprotected(json_t *figures, const struct study *study)
{
    uint8_t *nothing = allocate(study->plan->blocks.count, 1);
    json_t *point = describe_choice(study, nothing);
    json_object_set(figures, "unprotected_fit", json_object_get(point, "fit"));
    json_object_set_new(figures, "unprotected", point);
    free(nothing);
}

/* JSON's null if no choice will do, and NULL if the search gave up. */
static json_t *find_best(const struct study *study, const struct protection_question *question,
                         bool at_upper_limits)
{
    double target = question->target_fit;
    struct menu menu = menu_of(study, at_upper_limits);
    uint8_t *choice = allocate(menu.blocks, 1);
    enum search search = isnan(target) ? pareto_least_y(&menu, question->area_budget, choice)
                                       : pareto_least_x(&menu, target, choice);
    json_t *best = search == SEARCH_IMPOSSIBLE ? json_null() : NULL;
    if (search == SEARCH_FOUND) {
        best = describe_choice(study, choice);
        json_object_set_new(
            best, "holds_at_upper_limit",
            isnan(target) || study->plan->confidence == 0
                ? json_null()
                : json_boolean(pareto_at_most(setting_number(best, "sdc_rate.high"), target)));
    }
    free(choice);
    free(menu.costs);
    return best;
}

static bool add_answer(json_t *figures, const struct study *study,
                       const struct protection_question *question, struct error *error)
{
    bool asked = !isnan(question->target_fit) || !isnan(question->area_budget);
    json_t *best = asked ? find_best(study, question, false) : json_null();
    json_t *cautious = json_is_false(json_object_get(best, "holds_at_upper_limit"))
                           ? find_best(study, question, true)
                           : json_null();
    bool ok = best && cautious;
    json_object_update_new(figures, json_pack("{so? so?}", "best", best, "cautious", cautious));
    return ok || bad_input(error,
                           "%s has too many choices that are almost equally good to prove one the "
                           "best; join blocks that are alike, or round their figures",
                           study->plan->name);
}

static void add_front(json_t *figures, const struct study *study)
{
    struct menu menu = menu_of(study, false);
    struct front front = pareto_front(&menu, MOST_FRONT_CELLS / menu.blocks);
    json_t *points = json_array();
    for (size_t i = 0; i < front.count; i++)
        json_array_append_new(points, describe_choice(study, &front.choices[i * menu.blocks]));
    json_object_update_new(
        figures, json_pack("{sb so}", "pareto_complete", front.complete, "pareto", points));
    free(front.choices);
    free(menu.costs);
}

json_t *protection_figures(const struct floorplan *plan, const struct protection_question *question,
                           struct error *error)
{
    struct study study = {plan, exposure_of(question->rates), .seconds = question->seconds};
    for (size_t i = 0; i < plan->blocks.count; i++)
        study.area += plan->blocks.items[i].area;
    for (size_t i = 0; i < plan->techniques.count; i++)
        study.names[i] = json_string(plan->techniques.items[i].name);
    json_t *figures = json_pack(
        "{so sb ss so so so ss? so}", "design", text_to_json(span_of_text(plan->name)), "partial",
        plan->partial, "areas", plan->has_areas ? "given" : "flip-flop counts", "confidence",
        finite_or_null(plan->confidence > 0 ? plan->confidence : NAN), "inference_seconds",
        finite_or_null(study.seconds), "target_fit", finite_or_null(question->target_fit),
        "target_asil", question->asil, "area_budget", finite_or_null(question->area_budget));
    json_object_update_new(figures, protection_describe_rates(question->rates));
    add_unprotected(figures, &study);
    if (add_answer(figures, &study, question, error)) {
        json_object_set_new(figures, "blocks", describe_blocks(&study));
        json_object_set_new(figures, "techniques", describe_techniques(plan));
        add_front(figures, &study);
    } else {
        json_decref(figures);
        figures = NULL;
    }
    for (size_t i = 0; i < plan->techniques.count; i++)
        json_decref(study.names[i]);
    return figures;
}
