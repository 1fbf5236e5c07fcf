#include "coordinator/campaign/parse.h"

#include <yaml.h>

#include "common/setting.h"
#include "common/text.h"
#include "coordinator/campaign/encoding.h"

struct parser {
    struct tree *tree;
    const char *text;
    struct mark start;
    struct error *error;
    yaml_parser_t yaml;
    yaml_event_t event;
    json_t *anchors; /* by name, the positions of finished nodes in the tree's list */
    size_t nodes, text_size;
};

static struct mark mark_at(const struct parser *parser, yaml_mark_t position)
{
    struct mark mark = parser->start;
    if (mark.line)
        mark.line += position.line;
    return mark;
}

static struct span line_at(const struct parser *parser, yaml_mark_t position)
{
    const char *line = parser->text;
    for (size_t i = 0; i < position.line && strchr(line, '\n'); i++)
        line = strchr(line, '\n') + 1;
    return (struct span){(const uint8_t *)line, strcspn(line, "\n")};
}

/* The likely cause of a syntax error on or next to this line, in a user's terms, or NULL. */
static const char *likely_cause(struct span line)
{
    const char *text = (const char *)line.bytes;
    if (memchr(text, '\t', strspn(text, " \t-")))
        return "a tab in its indentation; indent with spaces";
    if (strncmp(text, "```", 3) == 0)
        return "a Markdown fence; delete it";
    if (memchr(text, '\\', line.size) && memchr(text, '"', line.size))
        return "a backslash in double quotes; write paths with / or in single quotes";
    return encoding_impostor(line);
}

static bool refuse_syntax(const struct parser *parser)
{
    const yaml_parser_t *yaml = &parser->yaml;
    const yaml_mark_t places[] = {yaml->problem_mark,
                                  yaml->context ? yaml->context_mark : yaml->problem_mark};
    for (size_t i = 0; i < COUNT_OF(places); i++) {
        const char *cause = likely_cause(line_at(parser, places[i]));
        if (cause)
            return bad_input_at(parser->error, mark_at(parser, places[i]),
                                "not valid YAML: the line has %s", cause);
    }
    const char *problem = yaml->problem ? yaml->problem : "it cannot be read";
    struct mark mark = mark_at(parser, yaml->problem_mark);
    if (strstr(problem, "mapping values are not allowed"))
        return bad_input_at(
            parser->error, mark,
            "not valid YAML: a key cannot start here; check the indentation and "
            "the \": \" of the key before, and quote a value that has \": \" in it");
    if (yaml->context && mark.line)
        return bad_input_at(parser->error, mark, "not valid YAML: %s, %s from line %zu", problem,
                            yaml->context, mark_at(parser, yaml->context_mark).line);
    return bad_input_at(parser->error, mark, "not valid YAML: %s", problem);
}

static bool advance(struct parser *parser)
{
    yaml_event_delete(&parser->event);
    return yaml_parser_parse(&parser->yaml, &parser->event) || refuse_syntax(parser);
}

static struct mark here(const struct parser *parser)
{
    return mark_at(parser, parser->event.start_mark);
}

/* Every node passes here, so the limits hold for aliases too. */
static bool add_node(struct parser *parser, const struct node *like, unsigned depth,
                     struct node **node)
{
    parser->text_size += strlen(like->text);
    if (depth > CAMPAIGN_DEPTH_LIMIT)
        return bad_input_at(parser->error, here(parser),
                            "nested deeper than the limit of %d levels", CAMPAIGN_DEPTH_LIMIT);
    if (++parser->nodes > CAMPAIGN_NODE_LIMIT || parser->text_size > CAMPAIGN_TEXT_LIMIT)
        return bad_input_at(parser->error, here(parser),
                            "past the limit of %s keys and values or %d MiB of text, counting "
                            "each use of an alias",
                            text_count(CAMPAIGN_NODE_LIMIT).text, CAMPAIGN_TEXT_LIMIT >> 20);
    *node = tree_add(parser->tree, like->kind, like->mark, like->text);
    return true;
}

/* An alias gets a copy, so that --set changes one place only. */
static bool copy_node(struct parser *parser, const struct node *original, unsigned depth,
                      struct node **node)
{
    if (!add_node(parser, original, depth, node))
        return false;
    for (size_t i = 0; i < original->children.count; i++) {
        struct child from = original->children.items[i], to = {0};
        if ((from.key && !copy_node(parser, from.key, depth + 1, &to.key)) ||
            !copy_node(parser, from.value, depth + 1, &to.value))
            return false;
        node_append(*node, to.key, to.value);
    }
    return true;
}

static bool read_alias(struct parser *parser, unsigned depth, struct node **node)
{
    const char *name = (const char *)parser->event.data.alias.anchor;
    const json_t *position = json_object_get(parser->anchors, name);
    if (!position)
        return bad_input_at(parser->error, here(parser),
                            "the alias *%.100s has no anchor that ends before it; quote text that "
                            "starts with *",
                            name);
    return copy_node(parser, parser->tree->nodes.items[json_integer_value(position)], depth, node);
}

static bool read_scalar(struct parser *parser, unsigned depth, struct node **node)
{
    static const char *const nulls[] = {"~", "null", "Null", "NULL", NULL};
    const char *text = (const char *)parser->event.data.scalar.value;
    if (strlen(text) != parser->event.data.scalar.length)
        return bad_input_at(parser->error, here(parser), "text cannot have a NUL character in it");
    struct node like = {NODE_TEXT, here(parser), tree_keep(parser->tree, copy_text(text))};
    if (parser->event.data.scalar.plain_implicit) {
        const char *impostor = encoding_impostor(span_of_text(text));
        if (impostor)
            return bad_input_at(parser->error, like.mark,
                                "'%.100s' has %s, or quote the text if it is meant", text,
                                impostor);
        like.kind = !*text ? NODE_BLANK : choice_index(nulls, text) >= 0 ? NODE_NULL : NODE_TEXT;
    }
    return add_node(parser, &like, depth, node);
}

static bool add_member(struct parser *parser, struct node *section, struct child member)
{
    if (section->children.count == CAMPAIGN_SECTION_LIMIT)
        return bad_input_at(parser->error, member.key->mark,
                            "a section has more than the limit of %d keys", CAMPAIGN_SECTION_LIMIT);
    node_append(section, member.key, member.value);
    return true;
}

/* What "<<" names fills in the keys that the section does not have. */
static bool merge(struct parser *parser, struct node *section, const struct node *from)
{
    if (from->kind != NODE_SECTION && from->kind != NODE_LIST)
        return bad_input_at(parser->error, from->mark, "<< takes a section or a list of sections");
    for (size_t i = 0; i < from->children.count; i++) {
        struct child child = from->children.items[i];
        if (child.key ? !node_child(section, child.key->text) && !add_member(parser, section, child)
                      : !merge(parser, section, child.value))
            return false;
    }
    return true;
}

static bool expand_merge_key(struct parser *parser, struct node *section)
{
    struct child *child = node_child(section, "<<");
    if (!child)
        return true;
    const struct node *from = child->value;
    const struct child *last = &section->children.items[--section->children.count];
    memmove(child, child + 1, (size_t)(last - child) * sizeof *child);
    return merge(parser, section, from);
}

static bool check_key(struct parser *parser, const struct node *section, const struct node *key)
{
    if (!*key->text)
        return bad_input_at(parser->error, key->mark, "a key must be a word");
    const struct child *first = node_child(section, key->text);
    if (first && key->mark.line)
        return bad_input_at(parser->error, key->mark,
                            "duplicate key '%.100s'; it is on line %zu already", key->text,
                            first->key->mark.line);
    return !first || bad_input_at(parser->error, key->mark, "duplicate key '%.100s'", key->text);
}

static bool read_node(struct parser *parser, unsigned depth, struct node **node);

static bool read_list(struct parser *parser, unsigned depth, struct node **node)
{
    if (!add_node(parser, &(struct node){NODE_LIST, here(parser), ""}, depth, node))
        return false;
    while (advance(parser)) {
        if (parser->event.type == YAML_SEQUENCE_END_EVENT)
            return true;
        struct node *item = NULL;
        if (!read_node(parser, depth + 1, &item))
            return false;
        node_append(*node, NULL, item);
    }
    return false;
}

static bool read_section(struct parser *parser, unsigned depth, struct node **node)
{
    if (!add_node(parser, &(struct node){NODE_SECTION, here(parser), ""}, depth, node))
        return false;
    while (advance(parser)) {
        if (parser->event.type == YAML_MAPPING_END_EVENT)
            return expand_merge_key(parser, *node);
        struct child member = {0};
        if (!read_node(parser, depth + 1, &member.key) || !check_key(parser, *node, member.key) ||
            !advance(parser) || !read_node(parser, depth + 1, &member.value) ||
            !add_member(parser, *node, member))
            return false;
    }
    return false;
}

static bool check_tag(struct parser *parser, const yaml_char_t *tag)
{
    static const char *const known[] = {YAML_STR_TAG,  YAML_INT_TAG, YAML_FLOAT_TAG,
                                        YAML_BOOL_TAG, YAML_SEQ_TAG, YAML_MAP_TAG,
                                        NULL};
    return !tag || choice_index(known, (const char *)tag) >= 0 ||
           bad_input_at(parser->error, here(parser),
                        "a campaign has no use for the tag %.100s; quote text that starts with !",
                        tag);
}

/* Starts at the node's first event and stops at its last. */
static bool read_node(struct parser *parser, unsigned depth, struct node **node)
{
    const yaml_event_t *event = &parser->event;
    if (event->type == YAML_ALIAS_EVENT)
        return read_alias(parser, depth, node);

    bool scalar = event->type == YAML_SCALAR_EVENT, list = event->type == YAML_SEQUENCE_START_EVENT;
    const yaml_char_t *tag = scalar ? event->data.scalar.tag
                             : list ? event->data.sequence_start.tag
                                    : event->data.mapping_start.tag;
    const yaml_char_t *name = scalar ? event->data.scalar.anchor
                              : list ? event->data.sequence_start.anchor
                                     : event->data.mapping_start.anchor;
    const char *anchor = name ? tree_keep(parser->tree, copy_text((const char *)name)) : NULL;
    size_t position = parser->tree->nodes.count;
    if (!check_tag(parser, tag) || !(scalar ? read_scalar
                                     : list ? read_list
                                            : read_section)(parser, depth, node))
        return false;
    if (anchor)
        json_object_set_new(parser->anchors, anchor, json_integer((json_int_t)position));
    return true;
}

/* Empty documents, as a last line of "---" makes one, do not count. */
static bool read_documents(struct parser *parser, struct node **root)
{
    while (advance(parser)) {
        if (parser->event.type == YAML_STREAM_END_EVENT)
            return true;
        if (parser->event.type != YAML_DOCUMENT_START_EVENT)
            continue;
        struct mark start = here(parser);
        struct node *node = NULL;
        if (!advance(parser) || !read_node(parser, 0, &node))
            return false;
        if (node->kind == NODE_BLANK)
            continue;
        if ((*root)->kind != NODE_BLANK)
            return bad_input_at(parser->error, start,
                                "a second YAML document starts here; a file holds one campaign");
        *root = node;
    }
    return false;
}

/* libyaml takes quadratic time over these, before it reports its first event. */
static bool check_directives(const char *text, struct mark start, struct error *error)
{
    start.line = 0;
    return !strstr(text, "%TAG") ||
           bad_input_at(error, start, "a campaign has no use for %%TAG directives");
}

struct node *parse_yaml(struct tree *tree, const char *text, struct mark start, struct error *error)
{
    struct parser parser = {.tree = tree, .text = text, .start = start, .error = error};
    if (!yaml_parser_initialize(&parser.yaml)) {
        error_set(error, STATUS_FAILED, "out of memory");
        return NULL;
    }
    yaml_parser_set_input_string(&parser.yaml, (const unsigned char *)text, strlen(text));
    yaml_parser_set_encoding(&parser.yaml, YAML_UTF8_ENCODING);
    parser.anchors = json_object();
    struct node *root = tree_add(tree, NODE_BLANK, start, "");
    bool ok = check_directives(text, start, error) && read_documents(&parser, &root);
    json_decref(parser.anchors);
    yaml_event_delete(&parser.event);
    yaml_parser_delete(&parser.yaml);
    return ok ? root : NULL;
}
