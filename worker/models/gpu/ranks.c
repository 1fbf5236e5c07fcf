/* Tarjan's search yields strongly connected components, last first. Each is a loop: its head is
 * taken out, and the rest is searched again. */
#include "worker/models/gpu/ranks.h"

#include <stdlib.h>

enum { DEEPEST_LOOP = 32 }; /* deeper ones are not taken apart */

struct node {
    uint32_t number, low; /* 0 until it is found */
    uint32_t parent;
    unsigned edge;
};

struct search {
    struct listing *listing;
    struct node *nodes;
    uint32_t *stack;
    uint32_t height, found, rank;
};

static void search_from(struct search *search, uint32_t root, unsigned depth);

/* Ranks the nodes on the stack from `head` up. All that they lead to have their ranks. */
static void rank_component(struct search *search, uint32_t head, unsigned depth)
{
    struct line *lines = search->listing->lines.items;
    lines[head].rank = search->rank--;
    for (uint32_t member; (member = search->stack[--search->height]) != head;) {
        search->nodes[member] = (struct node){0};
        if (depth == DEEPEST_LOOP)
            lines[member].rank = search->rank--;
    }
    for (unsigned edge = 0; edge < 2; edge++) {
        const struct line *next = listing_successor(search->listing, &lines[head], edge);
        if (next && !next->rank)
            search_from(search, (uint32_t)(next - lines), depth + 1);
    }
}

static void find(struct search *search, uint32_t index, uint32_t parent)
{
    search->found++;
    search->nodes[index] = (struct node){search->found, search->found, parent};
    search->stack[search->height++] = index;
}

static void search_from(struct search *search, uint32_t root, unsigned depth)
{
    const struct line *lines = search->listing->lines.items;
    find(search, root, root);
    for (uint32_t at = root; !lines[root].rank;) {
        struct node *node = &search->nodes[at];
        if (node->edge == 2) {
            if (node->low == node->number)
                rank_component(search, at, depth);
            else if (node->low < search->nodes[node->parent].low)
                search->nodes[node->parent].low = node->low;
            at = node->parent;
            continue;
        }
        const struct line *next = listing_successor(search->listing, &lines[at], node->edge++);
        if (!next || next->rank)
            continue;
        uint32_t index = (uint32_t)(next - lines), number = search->nodes[index].number;
        if (!number) {
            find(search, index, at);
            at = index;
        } else if (number < node->low) {
            node->low = number;
        }
    }
}

void ranks_assign(struct listing *listing)
{
    uint32_t count = (uint32_t)listing->lines.count;
    struct search search = {listing, allocate(count, sizeof *search.nodes),
                            allocate(count, sizeof *search.stack), .rank = count};
    for (uint32_t i = 0; i < count; i++)
        if (!listing->lines.items[i].rank)
            search_from(&search, i, 0);
    free(search.nodes);
    free(search.stack);
}
