/* A campaign before it is checked: a tree of text in which each node knows where it was written. */
#ifndef UPSET_COORDINATOR_CAMPAIGN_TREE_H
#define UPSET_COORDINATOR_CAMPAIGN_TREE_H

#include <jansson.h>

#include "common/alloc.h"
#include "common/error.h"

/* Where a node was written. */
struct mark {
    const char *source; /* a path, or a flag with its argument */
    const char *folder; /* what its paths are relative to: "" or a path that ends with a slash */
    size_t line;        /* from 1; 0 in a source without lines */
};

enum node_kind {
    NODE_BLANK, /* nothing was written */
    NODE_NULL,  /* "null" or "~", which ask for the default */
    NODE_TEXT,
    NODE_LIST,
    NODE_SECTION,
};

struct child {
    struct node *key; /* NULL in a list */
    struct node *value;
};

struct node {
    enum node_kind kind;
    struct mark mark;
    const char *text; /* "" in a list or a section */
    LIST(struct child) children;
};

/* Owns nodes and the text that they point to. Zero is the empty tree. */
struct tree {
    struct node *root;
    LIST(struct node *) nodes;
    LIST(char *) texts;
};

void tree_finish(struct tree *tree);

/* Takes over allocated text and returns it. */
const char *tree_keep(struct tree *tree, char *text);

/* The text must live as long as the tree. */
struct node *tree_add(struct tree *tree, enum node_kind kind, struct mark mark, const char *text);

/* The JSON must live as long as the tree. */
struct node *tree_add_json(struct tree *tree, const json_t *value, struct mark mark);

void node_append(struct node *parent, struct node *key, struct node *value);

/* The child of a section with this key; NULL if there is none. */
struct child *node_child(const struct node *section, const char *key);

/* Puts the mark before the error's text. It is false, to be returned. */
#define blame(error, mark) (mark_prefix(error, mark), false)
void mark_prefix(struct error *error, struct mark mark);

#define bad_input_at(error, mark, ...) \
    (error_set(error, STATUS_BAD_INPUT, __VA_ARGS__), blame(error, mark))

#endif
