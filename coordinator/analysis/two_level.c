#include "coordinator/analysis/two_level.h"

#include <math.h>
#include <stdlib.h>

static bool is_in(const struct term *term, const char *group)
{
    return !group || table_same_name(term->name.group, group);
}

bool term_opens_group(const term_list *terms, size_t index)
{
    size_t first = 0;
    while (!is_in(&terms->items[first], terms->items[index].name.group))
        first++;
    return first == index;
}

/* Pairs are sampled independently. The interval leaves out only what cannot be: a chance that is
 * not exact lies between 0 and 1. */
struct figure two_level_rate(const term_list *terms, double ipc, enum effect effect,
                             const char *group)
{
    LIST(struct figure) parts = {0};
    double least = 0, most = 0;
    for (size_t i = 0; i < terms->count; i++) {
        const struct term *term = &terms->items[i];
        double weight = term->share * term->rate;
        if (weight == 0 || !is_in(term, group))
            continue;
        struct figure part = figure_times(term->chances[effect], weight);
        bool exact = part.low == part.high;
        least += exact ? part.value : 0;
        most += exact ? part.value : weight;
        *LIST_ADD(parts) = part;
    }
    struct figure sum = figure_sum(parts.items, parts.count);
    free(parts.items);
    return figure_times(figure_within(sum, least, most), ipc);
}

double two_level_ipa_only(const term_list *terms, double ipc)
{
    double sum = 0;
    for (size_t i = 0; i < terms->count; i++)
        if (!pair_name_is_fatal(terms->items[i].name))
            sum += terms->items[i].share * terms->items[i].rate;
    return sum * ipc;
}

/* The paper flips one bit, but two in FFMA, whose results the beam never showed with one. A group
 * that only crashes, as BRA does, has no SDC. */
static double chance_of_flip(const term_list *terms, const char *group)
{
    double one = NAN, two = NAN, unrated = NAN;
    bool corrupts = false;
    for (const struct term *term = terms->items; term < terms->items + terms->count; term++) {
        if (!is_in(term, group) || pair_name_is_fatal(term->name))
            continue;
        corrupts |= term->rate > 0;
        if (strcmp(term->name.manifestation, "1-bit") == 0)
            *(term->rate > 0 ? &one : &unrated) = term->chances[EFFECT_SDC].value;
        if (strcmp(term->name.manifestation, "2-bit") == 0 && term->rate > 0)
            two = term->chances[EFFECT_SDC].value;
    }
    return !corrupts ? 0 : !isnan(one) ? one : !isnan(two) ? two : unrated;
}

double two_level_apa_only(const term_list *terms)
{
    double sum = 0;
    for (size_t i = 0; i < terms->count; i++)
        if (terms->items[i].share > 0 && term_opens_group(terms, i))
            sum += terms->items[i].share * chance_of_flip(terms, terms->items[i].name.group);
    return sum;
}

bool two_level_covers(const term_list *terms, const char *group)
{
    for (size_t i = 0; i < terms->count; i++)
        if (terms->items[i].rated && is_in(&terms->items[i], group))
            return true;
    return false;
}

double two_level_coverage(const term_list *terms)
{
    double sum = 0;
    for (size_t i = 0; i < terms->count; i++)
        if (term_opens_group(terms, i) && two_level_covers(terms, terms->items[i].name.group))
            sum += terms->items[i].share;
    return sum;
}
