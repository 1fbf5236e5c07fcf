#include "coordinator/cli/help.h"

#include <stdlib.h>

#include "coordinator/report/document/layout.h"
#include "coordinator/report/document/output.h"

enum { SUMMARY_COLUMN = 13, FLAG_HELP_COLUMN = 26 };

bool help_is_flag(const char *word)
{
    return strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0;
}

static void append_entry(struct buffer *page, const char *term, size_t column, const char *text)
{
    char *lead = format_text("  %s", term);
    bool fits = strlen(lead) + 2 <= column;
    if (!fits)
        buffer_print(page, "%s\n", lead);
    layout_paragraph(page, fits ? lead : "", column, text);
    free(lead);
}

static void append_paragraphs(struct buffer *page, const char *text)
{
    while (*text) {
        size_t length = strcspn(text, "\n");
        char *line = copy_bytes(text, length);
        if (*line == ' ')
            buffer_print(page, "%s\n", line);
        else
            layout_paragraph(page, "", 0, line);
        free(line);
        text += length + (text[length] != '\0');
    }
}

static bool show(struct buffer *page, struct error *error)
{
    bool ok = output_write(NULL, buffer_span(page), error);
    buffer_finish(page);
    return ok;
}

bool help_on_program(const struct command *const *commands, struct error *error)
{
    struct buffer page = {0};
    append_paragraphs(&page, "Usage: upset COMMAND [ARGUMENT]...\n\n"
                             "Flips bits in a simulated machine, and tells how often a program "
                             "fails for it.\n\nCommands:");
    for (; *commands; commands++)
        append_entry(&page, (*commands)->name, SUMMARY_COLUMN, (*commands)->summary);
    append_paragraphs(&page, "\n`upset help COMMAND` describes a command, and `upset --version` "
                             "names the release.\n\n"
                             "Exit status: 0 done, 1 failed, 2 wrong usage or input, 130 "
                             "interrupted and resumable.");
    return show(&page, error);
}

bool help_on_command(const struct command *command, struct error *error)
{
    struct buffer page = {0};
    char *lead = format_text("Usage: upset %s", command->name);
    char *usage = format_text("%s [OPTION]...", command->operands ? command->operands : "");
    layout_paragraph(&page, lead, strlen(lead) + 1, usage);
    free(usage);
    free(lead);
    buffer_print(&page, "\n");
    append_paragraphs(&page, command->description);
    buffer_print(&page, "\nOptions:\n");
    for (const struct flag *flag = command->flags; flag && flag->name; flag++) {
        char *term = format_text("--%s%s%s%s", flag->name, flag->value ? " " : "",
                                 flag->value ? flag->value : "", flag->repeats ? " ..." : "");
        append_entry(&page, term, FLAG_HELP_COLUMN, flag->help);
        free(term);
    }
    append_entry(&page, "--help", FLAG_HELP_COLUMN, "print this page");
    return show(&page, error);
}
