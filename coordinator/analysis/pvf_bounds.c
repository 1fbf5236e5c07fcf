#include "coordinator/analysis/pvf_bounds.h"

#include <math.h>
#include <stdlib.h>

/* Decade 0 holds what is below 1. Sums of 64-bit counts times 64-bit overheads end far below the
 * last. */
enum { DECADES = 64 };

/* A value that is this rare among those that lose anything joins its neighbour on the safe side.
 * That keeps the bounds, and spares most of the work on far tails. */
static const double negligible = 1e-16;

/* The clustering function of Figure 4: a group for each decade and leading digits. A lower bound
 * keeps its values negated there, so that either bound wants the largest of a group. */
struct clustering {
    double sign;
    size_t groups_in_decade;
    double ends[DECADES], scales[DECADES];
    struct mass *groups;
};

static const struct mass empty_group = {-INFINITY, 0};

static void clustering_init(struct clustering *clustering, unsigned alpha, enum bound bound)
{
    clustering->sign = bound == BOUND_UPPER ? 1 : -1;
    clustering->groups_in_decade = (size_t)lround(pow(10, alpha));
    for (int decade = 0; decade < DECADES; decade++) {
        clustering->ends[decade] = pow(10, decade);
        clustering->scales[decade] = pow(10, (int)alpha - decade);
    }
    size_t count = DECADES * clustering->groups_in_decade + 1;
    clustering->groups = allocate(count, sizeof *clustering->groups);
    for (size_t i = 0; i < count; i++)
        clustering->groups[i] = empty_group;
}

/* `decade` is where to start looking, and becomes the value's. */
static inline size_t group_of(const struct clustering *clustering, double value, size_t *decade)
{
    while (value >= clustering->ends[*decade])
        ++*decade;
    return *decade * clustering->groups_in_decade +
           (size_t)(int)(value * clustering->scales[*decade]);
}

static inline void join(struct mass *group, double signed_value, double chance)
{
    group->value = signed_value > group->value ? signed_value : group->value;
    group->chance += chance;
}

static void drop_negligible(distribution *chips, bool upward)
{
    double least = negligible * distribution_beyond(chips, 0), carried = 0;
    for (size_t i = 0; i < chips->count; i++) {
        struct mass *mass = &chips->items[upward ? i : chips->count - 1 - i];
        carried += mass->chance;
        mass->chance = carried >= least || i + 1 == chips->count ? carried : 0;
        carried -= mass->chance;
    }
    size_t kept = 0;
    for (size_t i = 0; i < chips->count; i++)
        if (chips->items[i].chance > 0)
            chips->items[kept++] = chips->items[i];
    chips->count = kept;
}

/* Empties the groups. Their values are 0, or from `least` to `most`. */
static distribution collect(struct clustering *clustering, double least, double most)
{
    distribution chips = {0};
    size_t decade = 0, first = group_of(clustering, fmin(least, most), &decade);
    size_t last = group_of(clustering, most, &decade);
    for (size_t i = 0; i <= last; i = i < first ? first : i + 1) {
        struct mass *group = &clustering->groups[i];
        if (group->chance > 0)
            *LIST_ADD(chips) = (struct mass){fabs(group->value), group->chance};
        *group = empty_group;
    }
    drop_negligible(&chips, clustering->sign > 0);
    return chips;
}

static double least_loss(const distribution *chips)
{
    return chips->items[chips->count > 1 && chips->items[0].value == 0].value;
}

static distribution combine(struct clustering *clustering, const distribution *a,
                            const distribution *b)
{
    const double sign = clustering->sign;
    struct mass *groups = clustering->groups;
    size_t first_decade = 0;
    for (size_t i = 0; i < a->count; i++) {
        const struct mass left = a->items[i];
        group_of(clustering, left.value, &first_decade);
        for (size_t j = 0, decade = first_decade; j < b->count; j++) {
            double sum = left.value + b->items[j].value;
            join(&groups[group_of(clustering, sum, &decade)], sign * sum,
                 left.chance * b->items[j].chance);
        }
    }
    return collect(clustering, fmin(least_loss(a), least_loss(b)),
                   a->items[a->count - 1].value + b->items[b->count - 1].value);
}

static distribution leaf_of(struct clustering *clustering, const struct entry_cases *cases)
{
    double least = INFINITY, most = 0;
    for (size_t i = 0; i < cases->count; i++) {
        double value = cases->failures[i];
        size_t decade = 0;
        if (cases->chances[i] > 0)
            join(&clustering->groups[group_of(clustering, value, &decade)],
                 clustering->sign * value, cases->chances[i]);
        least = value > 0 && value < least ? value : least;
        most = value > most ? value : most;
    }
    return collect(clustering, least, most);
}

static distribution no_loss(void)
{
    distribution chips = {0};
    *LIST_ADD(chips) = (struct mass){0, 1};
    return chips;
}

/* Takes over the leaves. */
static distribution combine_all(struct clustering *clustering, distribution *leaves, size_t count)
{
    if (count < 2)
        return count ? leaves[0] : no_loss();
    distribution left = combine_all(clustering, leaves, count / 2);
    distribution right = combine_all(clustering, leaves + count / 2, count - count / 2);
    distribution both = combine(clustering, &left, &right);
    free(left.items);
    free(right.items);
    return both;
}

static int compare_worst(const void *a, const void *b)
{
    const distribution *left = a, *right = b;
    double x = left->items[left->count - 1].value, y = right->items[right->count - 1].value;
    if (x == y) {
        x = least_loss(left);
        y = least_loss(right);
    }
    return (x > y) - (x < y);
}

/* The tree counts failures: small whole numbers have few digits, and so stay exact. Entries of like
 * cost are neighbours, because their sums span few groups. */
distribution pvf_bound(const struct array_map *map, struct process process, unsigned alpha,
                       enum bound bound)
{
    if (map->overhead == 0)
        return no_loss();
    struct clustering clustering;
    struct entry_cases cases;
    clustering_init(&clustering, alpha, bound);
    entry_cases_init(&cases, map, process);
    distribution *leaves = allocate(map->rows.count + 1, sizeof *leaves);
    size_t count = 0;
    for (size_t row = 0; row < map->rows.count; row++) {
        entry_cases_select(&cases, map, row);
        distribution leaf = leaf_of(&clustering, &cases);
        if (distribution_beyond(&leaf, 0) > 0)
            leaves[count++] = leaf;
        else
            free(leaf.items);
    }
    qsort(leaves, count, sizeof *leaves, compare_worst);
    distribution chips = combine_all(&clustering, leaves, count);
    for (size_t i = 0; i < chips.count; i++)
        chips.items[i].value *= map->overhead;
    free(leaves);
    entry_cases_finish(&cases);
    free(clustering.groups);
    return chips;
}

distribution pvf_bound_of_sum(const distribution *parts, size_t count, unsigned alpha,
                              enum bound bound)
{
    struct clustering clustering;
    clustering_init(&clustering, alpha, bound);
    distribution *leaves = allocate(count, sizeof *leaves);
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; j < parts[i].count; j++)
            *LIST_ADD(leaves[i]) = parts[i].items[j];
    distribution chips = combine_all(&clustering, leaves, count);
    free(leaves);
    free(clustering.groups);
    return chips;
}

/* Both sum from the top, since 1 minus the rest would lose small shares. */
double distribution_beyond(const distribution *chips, double cycles)
{
    double share = 0;
    for (size_t i = chips->count; i && chips->items[i - 1].value > cycles; i--)
        share += chips->items[i - 1].chance;
    return fmin(share, 1);
}

double distribution_exceeded_by(const distribution *chips, double share)
{
    size_t at = chips->count - 1;
    for (double beyond = 0; at && beyond + chips->items[at].chance <= share; at--)
        beyond += chips->items[at].chance;
    return chips->items[at].value;
}
