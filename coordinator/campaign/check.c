#include "coordinator/campaign/check.h"

#include <assert.h>
#include <stdlib.h>
#include <strings.h>

#include "common/text.h"
#include "coordinator/campaign/number.h"
#include "coordinator/campaign/parse.h"
#include "coordinator/campaign/rates.h"
#include "coordinator/campaign/sampling.h"
#include "coordinator/campaign/suggest.h"
#include "worker/models/model.h"

/* Leaves room for ".db" and SQLite's own suffixes in a file name of 255 bytes. */
enum { NAME_LIMIT = 200 };

struct checker {
    struct draft *draft;
    const struct setting *top;
    struct error *error;
};

void draft_finish(struct draft *draft)
{
    tree_finish(&draft->tree);
    json_decref(draft->settings);
    free(draft->files.items);
    *draft = (struct draft){0};
}

static json_t *read_boolean(const char *text, struct error *error)
{
    static const char *const words[] = {"false", "true", "no", "yes", "off", "on"};
    for (size_t i = 0; i < COUNT_OF(words); i++)
        if (strcasecmp(text, words[i]) == 0)
            return json_boolean(i % 2);
    error_set(error, STATUS_BAD_INPUT, "'%.100s' is neither true nor false", text);
    return NULL;
}

static json_t *read_text(const struct setting *setting, const char *text, struct error *error)
{
    if (setting->type == SETTING_CHOICE && choice_index(setting->choices, text) < 0)
        suggest_choice(setting, text, error);
    else if (!text_is_printable(span_of_text(text)))
        error_set(error, STATUS_BAD_INPUT, "the text must be printable UTF-8 on one line");
    else if (!setting->read_quantity || setting->read_quantity(text, &(double){0}, error))
        return json_string(text);
    return NULL;
}

static json_t *read_file_name(struct draft *draft, const struct node *node, const char *key)
{
    const char *folder = node->text[0] == '/' ? "" : node->mark.folder;
    const char *path = tree_keep(&draft->tree, format_text("%s%s", folder, node->text));
    *LIST_ADD(draft->files) = (struct named_file){key, path, node};
    return text_to_json(span_of_text(path));
}

static json_t *read_scalar(const struct checker *checker, const struct setting *setting,
                           const struct node *node, const char *path)
{
    switch (setting->type) {
    case SETTING_FILE:
        return read_file_name(checker->draft, node, path);
    case SETTING_BOOLEAN:
        return read_boolean(node->text, checker->error);
    case SETTING_INTEGER:
    case SETTING_NUMBER:
        return number_read(setting, node->text, checker->error);
    default:
        return read_text(setting, node->text, checker->error);
    }
}

static bool refuse_kind(const struct checker *checker, const struct setting *setting,
                        const struct node *node, const char *path)
{
    static const char *const wanted[] = {
        [SETTING_TEXT] = "text",
        [SETTING_FILE] = "the path of a file",
        [SETTING_CHOICE] = "one word",
        [SETTING_BOOLEAN] = "true or false",
        [SETTING_INTEGER] = "a whole number",
        [SETTING_NUMBER] = "a number",
        [SETTING_SECTION] = "a section of \"key: value\" pairs",
    };
    const char *type = wanted[setting->type];
    if (node->kind == NODE_LIST || node->kind == NODE_SECTION)
        return bad_input_at(checker->error, node->mark, "%s must be %s, not a %s", path, type,
                            node->kind == NODE_LIST ? "list" : "section");
    if (!*node->text)
        return bad_input_at(checker->error, node->mark, "%s has no value; it must be %s", path,
                            type);
    return bad_input_at(checker->error, node->mark, "%s must be %s, not '%.100s'", path, type,
                        node->text);
}

static bool check_members(const struct checker *checker, const struct setting *members,
                          const struct node *section, const char *path, json_t *out);

/* Like those below, it leaves `*out` to the caller whether or not it succeeds. */
static bool check_value(const struct checker *checker, const struct setting *setting,
                        const struct node *node, const char *path, json_t **out)
{
    if (setting->type == SETTING_SECTION && node->kind == NODE_SECTION) {
        *out = json_object();
        return check_members(checker, setting->members, node, path, *out);
    }
    if (setting->type == SETTING_SECTION || node->kind != NODE_TEXT || !*node->text)
        return refuse_kind(checker, setting, node, path);
    *out = read_scalar(checker, setting, node, path);
    if (*out)
        return true;
    error_prefix(checker->error, "%s", path);
    return blame(checker->error, node->mark);
}

static bool last_is_repeated(const json_t *list)
{
    size_t last = json_array_size(list) - 1;
    for (size_t i = 0; i < last; i++)
        if (json_equal(json_array_get(list, i), json_array_get(list, last)))
            return true;
    return false;
}

static bool check_list(const struct checker *checker, const struct setting *setting,
                       const struct node *node, const char *path, json_t **out)
{
    bool single = node->kind != NODE_LIST && node->kind != NODE_BLANK;
    size_t count = single ? 1 : node->children.count;
    if (!count && (setting->required || setting->fallback))
        return bad_input_at(checker->error, node->mark, "%s needs at least one value", path);
    *out = count ? json_array() : NULL;
    for (size_t i = 0; i < count; i++) {
        const struct node *item = single ? node : node->children.items[i].value;
        const char *place = tree_keep(&checker->draft->tree, format_text("%s[%zu]", path, i));
        json_t *value = NULL;
        bool ok = check_value(checker, setting, item, place, &value);
        json_array_append_new(*out, value);
        if (!ok)
            return false;
        if (setting->type == SETTING_CHOICE && last_is_repeated(*out))
            return bad_input_at(checker->error, item->mark, "%s has '%s' twice", path, item->text);
    }
    return true;
}

static bool has_required(const struct setting *members)
{
    while (members->key && !members->required)
        members++;
    return members->key != NULL;
}

/* What was written for a setting, or else its default; NULL if there is neither. A section that
 * was left out still has its members' defaults, unless it needs a member. */
static const struct node *node_for(const struct checker *checker, const struct setting *setting,
                                   const struct node *section)
{
    struct tree *tree = &checker->draft->tree;
    const struct child *child = node_child(section, setting->key);
    bool is_section = setting->type == SETTING_SECTION && !setting->list;
    if (child && child->value->kind != NODE_NULL &&
        !(is_section && child->value->kind == NODE_BLANK))
        return child->value;
    if (setting->fallback) {
        const struct node *fallback =
            parse_yaml(tree, setting->fallback, (struct mark){"a default", "", 0}, checker->error);
        assert(fallback);
        return fallback;
    }
    return is_section && !has_required(setting->members)
               ? tree_add(tree, NODE_SECTION, section->mark, "")
               : NULL;
}

static bool check_member(const struct checker *checker, const struct setting *setting,
                         const struct node *section, const char *section_path, json_t *out)
{
    const char *path =
        tree_keep(&checker->draft->tree,
                  format_text("%s%s%s", section_path, *section_path ? "." : "", setting->key));
    const struct node *node = node_for(checker, setting, section);
    if (!node) {
        const struct child *null = node_child(section, setting->key);
        return !setting->required ||
               bad_input_at(checker->error, null ? null->value->mark : section->mark,
                            "the key '%s' is missing, and has no default", path);
    }
    json_t *value = NULL;
    bool ok = (setting->list ? check_list : check_value)(checker, setting, node, path, &value);
    if (ok && value && (!json_is_object(value) || json_object_size(value)))
        json_object_set(out, setting->key, value);
    json_decref(value);
    return ok;
}

static bool check_members(const struct checker *checker, const struct setting *members,
                          const struct node *section, const char *path, json_t *out)
{
    /* Unknown keys come first: a misspelled one would otherwise be reported as missing. */
    for (size_t i = 0; i < section->children.count; i++) {
        const struct node *key = section->children.items[i].key;
        const struct setting *setting = members;
        while (setting->key && strcmp(setting->key, key->text) != 0)
            setting++;
        if (!setting->key) {
            suggest_key(checker->top, members, path, key->text, checker->error);
            return blame(checker->error, key->mark);
        }
    }
    for (const struct setting *setting = members; setting->key; setting++)
        if (!check_member(checker, setting, section, path, out))
            return false;
    return true;
}

bool check_table(struct draft *draft, const struct setting *table, struct error *error)
{
    json_decref(draft->settings);
    draft->settings = json_object();
    return check_members(&(struct checker){draft, table, error}, table, draft->tree.root, "",
                         draft->settings);
}

static const char *flaw_of_name(const char *name)
{
    size_t length = strlen(name);
    if (!text_is_printable(span_of_text(name)))
        return "must be printable UTF-8";
    if (strpbrk(name, "/:"))
        return "cannot have '/' or ':' in it";
    if (name[0] == '-' || name[0] == ' ' || name[length - 1] == ' ')
        return "cannot start with '-', nor start or end with a space";
    return length > NAME_LIMIT ? "cannot be longer than 200 bytes" : NULL;
}

/* Whether there is a name, and of which type, is left to the table. */
static bool check_name(const struct node *root, struct error *error)
{
    const struct child *name = node_child(root, "name");
    const char *flaw = name && *name->value->text ? flaw_of_name(name->value->text) : NULL;
    return !flaw || bad_input_at(error, name->value->mark,
                                 "the name '%.100s' %s, as it stands in NAME.db and DB:NAME; "
                                 "choose another with the key 'name' or --set name=NAME",
                                 name->value->text, flaw);
}

/* The model comes first, as it decides which other keys exist. */
static bool check_with_model(struct draft *draft, const struct setting *model_key,
                             struct error *error)
{
    draft->settings = json_object();
    if (!check_member(&(struct checker){draft, NULL, error}, model_key, draft->tree.root, "",
                      draft->settings))
        return false;
    const struct model *model = model_named(setting_text(draft->settings, model_key->key));

    LIST(struct setting) table = {0};
    *LIST_ADD(table) = (struct setting){"name", SETTING_TEXT, .required = true};
    *LIST_ADD(table) = *model_key;
    for (const struct setting *setting = model->settings; setting->key; setting++)
        *LIST_ADD(table) = *setting;
    *LIST_ADD(table) = (struct setting){"sampling", SETTING_SECTION, .members = sampling_settings};
    *LIST_ADD(table) = (struct setting){"rates", SETTING_SECTION, .members = rates_settings};
    *LIST_ADD(table) = (struct setting){0};
    bool ok = check_table(draft, table.items, error) && rates_settle(draft->settings, error) &&
              sampling_settle(draft->settings, draft->tree.root, model, error);
    free(table.items);
    return ok;
}

bool check_campaign(struct draft *draft, struct error *error)
{
    LIST(const char *) names = {0};
    for (size_t i = 0; models[i]; i++)
        *LIST_ADD(names) = models[i]->name;
    *LIST_ADD(names) = NULL;
    struct setting model_key = {"model", SETTING_CHOICE, .fallback = names.items[0],
                                .choices = names.items};
    bool ok = check_name(draft->tree.root, error) && check_with_model(draft, &model_key, error);
    free(names.items);
    return ok;
}
