/* campaign_load(): a file, then the overrides, then the check, then the files that it names. */
#include "coordinator/campaign/load.h"

#include <elf.h>
#include <strings.h>

#include "common/file.h"
#include "common/text.h"
#include "coordinator/campaign/campaign.h"
#include "coordinator/campaign/encoding.h"
#include "coordinator/campaign/override.h"
#include "coordinator/campaign/parse.h"
#include "coordinator/campaign/rate_table.h"

static bool is_named_yaml(const char *path)
{
    return !strcasecmp(file_extension(path), ".yaml") || !strcasecmp(file_extension(path), ".yml");
}

static bool is_database(struct span content)
{
    static const char magic[] = "SQLite format 3";
    return content.size >= sizeof magic && memcmp(content.bytes, magic, sizeof magic) == 0;
}

/* What is wrong with a damaged program is for its loader to say. */
static bool is_program(const char *path, struct span content)
{
    return (content.size >= SELFMAG && memcmp(content.bytes, ELFMAG, SELFMAG) == 0) ||
           !strcasecmp(file_extension(path), ".elf") ||
           (encoding_looks_binary(content) && !is_named_yaml(path));
}

static void add_to_root(struct tree *tree, const char *key, const char *text, struct mark mark)
{
    node_append(tree->root, tree_add(tree, NODE_TEXT, mark, key),
                tree_add(tree, NODE_TEXT, mark, text));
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
    if (is_program(path, content)) {
        tree->root = tree_add(tree, NODE_SECTION, whole_file, "");
        add_to_root(tree, "program", path, whole_file);
    } else if (!read_tree(tree, path, content, error)) {
        return false;
    }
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

static bool add_files(struct job *job, const struct draft *draft, const char *path,
                      struct span content, struct error *error)
{
    size_t total = 0;
    for (size_t i = 0; i < draft->files.count; i++) {
        const struct named_file *file = &draft->files.items[i];
        struct buffer *buffer = job_add_file(job, file->key);
        /* A bare program may have come through a pipe, which cannot be read twice. */
        if (strcmp(file->path, path) == 0)
            buffer_append(buffer, content.bytes, content.size);
        else if (is_built_in_rate_table(file))
            take_built_in_rate_table(draft, buffer);
        else if (!read_named_file(file, buffer, error))
            return false;
        total += buffer->size;
        if (total > JOB_SIZE_LIMIT - 2 * CAMPAIGN_TEXT_LIMIT)
            return bad_input_at(error, file->node->mark,
                                "the campaign and its files pass the limit of %d MiB",
                                JOB_SIZE_LIMIT >> 20);
    }
    return true;
}

bool campaign_load(struct job *job, const char *path, const char *const *overrides,
                   struct error *error)
{
    struct buffer content = {0};
    struct draft draft = {0};
    bool ok = file_read(path, is_named_yaml(path) ? CAMPAIGN_FILE_LIMIT : JOB_FILE_LIMIT, &content,
                        error) &&
              load_draft(&draft, path, buffer_span(&content), overrides, error) &&
              add_files(job, &draft, path, buffer_span(&content), error) &&
              rate_table_settle(draft.settings, job, draft.tree.root, error);
    if (ok)
        job->settings = json_incref(draft.settings);
    draft_finish(&draft);
    buffer_finish(&content);
    return ok;
}
