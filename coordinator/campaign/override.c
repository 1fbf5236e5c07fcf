#include "coordinator/campaign/override.h"

#include <stdlib.h>
#include <string.h>

#include "coordinator/campaign/parse.h"

static struct node **item_slot(struct node *list, const char *step, struct mark mark,
                               struct error *error)
{
    char *end = NULL;
    unsigned long index = strtoul(step, &end, 10);
    if (!*end && index < list->children.count)
        return &list->children.items[index].value;
    error_set(error, STATUS_BAD_INPUT, "the list has no item '%.100s'; it has %zu, counted from 0",
              step, list->children.count);
    mark_prefix(error, mark);
    return NULL;
}

/* Goes one step down from `*parent`, and makes what is missing on the way. */
static struct node **slot_below(struct tree *tree, struct node **parent, const char *step,
                                struct mark mark, struct error *error)
{
    if ((*parent)->kind == NODE_LIST)
        return item_slot(*parent, step, mark, error);
    if ((*parent)->kind != NODE_SECTION)
        *parent = tree_add(tree, NODE_SECTION, mark, "");
    if (!node_child(*parent, step))
        node_append(*parent, tree_add(tree, NODE_TEXT, mark, step),
                    tree_add(tree, NODE_BLANK, mark, ""));
    return &node_child(*parent, step)->value;
}

bool override_apply(struct tree *tree, const char *argument, struct error *error)
{
    struct mark mark = {tree_keep(tree, format_text("--set %.200s", argument)), "", 0};
    const char *equals = strchr(argument, '=');
    if (!equals)
        return bad_input_at(error, mark, "write KEY=VALUE, as in sampling.samples=1000");
    struct node *value = parse_yaml(tree, equals + 1, mark, error);
    if (!value)
        return false;
    if (value->kind == NODE_BLANK)
        return bad_input_at(error, mark, "the value is missing; null stands for the default");

    /* Messages spell an item as "memory[1].size", so that is as good as "memory.1.size". */
    struct node **slot = &tree->root;
    for (const char *rest = argument, *step = NULL; slot && rest <= equals; rest++) {
        size_t length = strcspn(rest, ".[]=");
        if (!length)
            return bad_input_at(error, mark, "a part of the key is missing");
        step = tree_keep(tree, copy_bytes(rest, length));
        slot = slot_below(tree, slot, step, mark, error);
        rest += length + (rest[length] == ']');
    }
    if (slot)
        *slot = value;
    return slot != NULL;
}
