#include "coordinator/campaign/tree.h"

#include <stdlib.h>
#include <string.h>

void tree_finish(struct tree *tree)
{
    for (size_t i = 0; i < tree->nodes.count; i++) {
        free(tree->nodes.items[i]->children.items);
        free(tree->nodes.items[i]);
    }
    for (size_t i = 0; i < tree->texts.count; i++)
        free(tree->texts.items[i]);
    free(tree->nodes.items);
    free(tree->texts.items);
    *tree = (struct tree){0};
}

const char *tree_keep(struct tree *tree, char *text)
{
    *LIST_ADD(tree->texts) = text;
    return text;
}

struct node *tree_add(struct tree *tree, enum node_kind kind, struct mark mark, const char *text)
{
    struct node *node = allocate(1, sizeof *node);
    *node = (struct node){.kind = kind, .mark = mark, .text = text};
    /* NOLINTNEXTLINE(bugprone-sizeof-expression): the list does hold pointers. */
    *LIST_ADD(tree->nodes) = node;
    return node;
}

struct node *tree_add_json(struct tree *tree, const json_t *value, struct mark mark)
{
    if (json_is_string(value))
        return tree_add(tree, NODE_TEXT, mark, json_string_value(value));
    if (!value || json_is_null(value))
        return tree_add(tree, NODE_NULL, mark, "null");
    if (!json_is_array(value) && !json_is_object(value))
        return tree_add(tree, NODE_TEXT, mark, tree_keep(tree, json_dumps(value, JSON_ENCODE_ANY)));

    struct node *node = tree_add(tree, json_is_array(value) ? NODE_LIST : NODE_SECTION, mark, "");
    for (size_t i = 0; i < json_array_size(value); i++)
        node_append(node, NULL, tree_add_json(tree, json_array_get(value, i), mark));
    const char *key = NULL;
    json_t *member = NULL;
    json_object_foreach((json_t *)value, key, member)
        node_append(node, tree_add(tree, NODE_TEXT, mark, key), tree_add_json(tree, member, mark));
    return node;
}

void node_append(struct node *parent, struct node *key, struct node *value)
{
    *LIST_ADD(parent->children) = (struct child){key, value};
}

struct child *node_child(const struct node *section, const char *key)
{
    for (size_t i = 0; section->kind == NODE_SECTION && i < section->children.count; i++)
        if (strcmp(section->children.items[i].key->text, key) == 0)
            return &section->children.items[i];
    return NULL;
}

void mark_prefix(struct error *error, struct mark mark)
{
    if (mark.line)
        error_prefix(error, "%s:%zu", mark.source, mark.line);
    else
        error_prefix(error, "%s", mark.source);
}
