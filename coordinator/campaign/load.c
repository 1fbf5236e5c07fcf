/* campaign_load(): a file, then the overrides, then the check, then the files that it names. */
#include "coordinator/campaign/load.h"

#include <elf.h>
#include <strings.h>
#include <unistd.h>

#include "common/file.h"
#include "common/text.h"
#include "coordinator/campaign/campaign.h"
#include "coordinator/campaign/encoding.h"
#include "coordinator/campaign/override.h"
#include "coordinator/campaign/parse.h"
#include "coordinator/campaign/rate_table.h"
#include "worker/models/model.h"

static bool is_named_yaml(const char *path)
{
    return !strcasecmp(file_extension(path), ".yaml") || !strcasecmp(file_extension(path), ".yml");
}

static bool is_database(struct span content)
{
    static const char magic[] = "SQLite format 3";
    return content.size >= sizeof magic && memcmp(content.bytes, magic, sizeof magic) == 0;
}

/* NULL for a campaign file. What is wrong with a damaged program is for its loader to say. */
static const struct model *model_of_bare_file(const char *path, struct span content)
{
    for (size_t i = 0; models[i]; i++)
        if (models[i]->claims && models[i]->claims(file_extension(path), content))
            return models[i];
    bool is_program = (content.size >= SELFMAG && memcmp(content.bytes, ELFMAG, SELFMAG) == 0) ||
                      !strcasecmp(file_extension(path), ".elf") ||
                      (encoding_looks_binary(content) && !is_named_yaml(path));
    return is_program ? models[0] : NULL;
}

static void add_to_root(struct tree *tree, const char *key, const char *text, struct mark mark)
{
    node_append(tree->root, tree_add(tree, NODE_TEXT, mark, key),
                tree_add(tree, NODE_TEXT, mark, text));
}

static void plant_bare_tree(struct draft *draft, const struct model *model, struct mark file)
{
    struct tree *tree = &draft->tree;
    draft->is_bare = true;
    tree->root = tree_add(tree, NODE_SECTION, file, "");
    add_to_root(tree, "model", model->name, file);
    add_to_root(tree, model->settings[0].key, file.source, file);
    if (!model->companion)
        return;
    char *beside = format_text("%.*s%s", (int)(file_extension(file.source) - file.source),
                               file.source, model->companion->extension);
    add_to_root(tree, model->companion->key, tree_keep(tree, beside), file);
    draft->companion = node_child(tree->root, model->companion->key)->value;
}

static bool check_root(const struct node *root, struct error *error)
{
    if (root->kind == NODE_BLANK)
        return bad_input(error, "%s is empty; a campaign needs at least \"program: FILE.elf\"",
                         root->mark.source);
    return root->kind == NODE_SECTION ||
           bad_input_at(error, root->mark,
                        "neither an ELF file nor a campaign, which has lines like \"program: "
                        "FILE.elf\", with a space after the colon");
}

static bool read_tree(struct tree *tree, const char *path, struct span content, struct error *error)
{
    if (content.size > CAMPAIGN_FILE_LIMIT)
        return bad_input(error,
                         "%s is not an ELF file, and is larger than a campaign's limit of %s bytes",
                         path, text_count(CAMPAIGN_FILE_LIMIT).text);
    const char *folder = tree_keep(tree, copy_bytes(path, (size_t)(file_base_name(path) - path)));
    struct buffer text = {0};
    if (encoding_decode(path, content, &text, error))
        tree->root = parse_yaml(tree, buffer_text(&text), (struct mark){path, folder, 1}, error);
    buffer_finish(&text);
    if (!tree->root || !check_root(tree->root, error))
        return false;
    /* A key that the whole file lacks is on no line. */
    tree->root->mark.line = 0;
    return true;
}

static void default_name(struct tree *tree, const char *path, struct mark mark)
{
    const char *stem = tree_keep(tree, file_stem(path));
    struct child *given = node_child(tree->root, "name");
    if (!given)
        add_to_root(tree, "name", stem, mark);
    else if (given->value->kind == NODE_NULL)
        given->value = tree_add(tree, NODE_TEXT, mark, stem);
}

bool load_draft(struct draft *draft, const char *path, struct span content,
                const char *const *overrides, struct error *error)
{
    struct tree *tree = &draft->tree;
    struct mark whole_file = {path, "", 0};
    if (is_database(content))
        return bad_input(error,
                         "%s is a database, not a campaign or a program; `upset resume` continues "
                         "one, and `upset report` prints it",
                         path);
    const struct model *model = model_of_bare_file(path, content);
    if (model)
        plant_bare_tree(draft, model, whole_file);
    else if (!read_tree(tree, path, content, error))
        return false;
    for (; overrides && *overrides; overrides++)
        if (!override_apply(tree, *overrides, error))
            return false;
    default_name(tree, path, whole_file);
    return check_campaign(draft, error);
}

static bool read_named_file(const struct named_file *file, struct buffer *content,
                            struct error *error)
{
    if (file_read(file->path, JOB_FILE_LIMIT, content, error))
        return true;
    struct error cause = *error;
    const char *text = file->node->text;
    return bad_input_at(error, file->node->mark, "%s: %s%s", file->key, cause.text,
                        strchr(text, '\\')   ? "; write paths with /, not \\"
                        : strspn(text, "~$") ? "; ~ and $VARIABLE are not expanded here"
                                             : "");
}

static bool is_built_in_rate_table(const struct named_file *file)
{
    return strcmp(file->key, "faults.rates") == 0 &&
           table_same_name(file->node->text, rate_table_built_in_name);
}

static void take_built_in_rate_table(const struct draft *draft, struct buffer *content)
{
    buffer_print(content, "%s", rate_table_built_in);
    json_string_set(setting_at(draft->settings, "faults.rates"), rate_table_built_in_name);
}

/* Where a campaign comes from. */
struct source {
    const char *path;
    struct buffer content;
    bool is_for_new_file; /* so it must be bare, and its companion need not exist yet */
    const char *awaited;  /* the key of that */
};

static bool stand_in(const struct draft *draft, const struct named_file *file,
                     struct source *source, struct buffer *out, struct error *error)
{
    const struct companion *companion =
        model_named(setting_text(draft->settings, "model"))->companion;
    if (!source->is_for_new_file)
        return bad_input(
            error, "%s needs its %s: put them in %s, or name them with --set %s=FILE%s",
            source->path, companion->key, file->path, companion->key, companion->extension);
    source->awaited = companion->key;
    return companion->stand_in(buffer_span(&source->content), out, error) ||
           blame(error, file->node->mark);
}

static bool read_content(const struct draft *draft, const struct named_file *file,
                         struct source *source, struct buffer *out, struct error *error)
{
    /* A bare program may have come through a pipe, which cannot be read twice. */
    if (strcmp(file->path, source->path) == 0)
        buffer_append(out, source->content.bytes, source->content.size);
    else if (is_built_in_rate_table(file))
        take_built_in_rate_table(draft, out);
    else if (file->node == draft->companion && access(file->path, F_OK) != 0)
        return stand_in(draft, file, source, out, error);
    else
        return read_named_file(file, out, error);
    return true;
}

static bool add_files(struct job *job, const struct draft *draft, struct source *source,
                      struct error *error)
{
    size_t total = 0;
    for (size_t i = 0; i < draft->files.count; i++) {
        const struct named_file *file = &draft->files.items[i];
        struct buffer *buffer = job_add_file(job, file->key);
        if (!read_content(draft, file, source, buffer, error))
            return false;
        total += buffer->size;
        if (total > JOB_SIZE_LIMIT - 2 * CAMPAIGN_TEXT_LIMIT)
            return bad_input_at(error, file->node->mark,
                                "the campaign and its files pass the limit of %d MiB",
                                JOB_SIZE_LIMIT >> 20);
    }
    return true;
}

static bool load(struct job *job, struct source *source, const char *const *overrides,
                 struct error *error)
{
    const char *path = source->path;
    struct draft draft = {0};
    bool ok = file_read(path, is_named_yaml(path) ? CAMPAIGN_FILE_LIMIT : JOB_FILE_LIMIT,
                        &source->content, error) &&
              load_draft(&draft, path, buffer_span(&source->content), overrides, error) &&
              (draft.is_bare || !source->is_for_new_file ||
               bad_input(error, "%s is a campaign already; name a program or a network", path)) &&
              add_files(job, &draft, source, error) &&
              rate_table_settle(draft.settings, job, draft.tree.root, error);
    if (ok)
        job->settings = json_incref(draft.settings);
    draft_finish(&draft);
    buffer_finish(&source->content);
    return ok;
}

bool campaign_load(struct job *job, const char *path, const char *const *overrides,
                   struct error *error)
{
    return load(job, &(struct source){path}, overrides, error);
}

bool campaign_load_bare(struct job *job, const char *path, const char *const *overrides,
                        const char **awaited, struct error *error)
{
    struct source source = {path, .is_for_new_file = true};
    bool ok = load(job, &source, overrides, error);
    *awaited = source.awaited;
    return ok;
}
