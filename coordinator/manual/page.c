/* The man page, in roff. */
#include "coordinator/manual/manual.h"

static const char opening[] =
    ".TH UPSET 1 \"\" \"upset " UPSET_VERSION "\" \"User Commands\"\n"
    ".nh\n.ad l\n"
    ".SH NAME\n"
    "upset \\- tell how often a program fails when hardware bits flip\n"
    ".SH SYNOPSIS\n"
    ".B upset\n.I COMMAND\n.RI [ ARGUMENT ]...\n.br\n"
    ".B upset help\n.RI [ COMMAND ]\n.br\n"
    ".B upset \\-\\-version\n"
    ".SH DESCRIPTION\n"
    "Injects faults into built-in models of a RISC-V processor, a GPU, a neural accelerator and\n"
    "caches, on one machine or many, and keeps every outcome in a SQLite file.\n"
    "Results go to standard output, and progress and messages to standard error.\n";

static const char closing[] =
    ".SH EXIT STATUS\n"
    ".TP\n.B 0\nDone.\n"
    ".TP\n.B 1\nFailed.\n"
    ".TP\n.B 2\nWrong usage or input.\n"
    ".TP\n.B 130\nInterrupted, and resumable.\n"
    ".SH ENVIRONMENT\n"
    ".TP\n.B NO_COLOR\nIf it is not empty, a terminal gets no colours and no bold type.\n"
    ".SH FILES\n"
    ".TP\n.I " UPSET_DATA_FOLDER "/upset/campaigns\nExample campaigns of each model.\n"
    ".TP\n.I " UPSET_DATA_FOLDER "/doc/upset\n"
    "The tutorial, the keys of a campaign file, and the views of the database.\n";

/* Roff would make typographic signs of these, which a shell does not take when they are pasted. */
static const char *escape_of(char letter)
{
    switch (letter) {
    case '\\':
        return "\\e";
    case '-':
        return "\\-";
    case '\'':
        return "\\(aq";
    case '"':
        return "\\(dq";
    case '`':
        return "\\(ga";
    default:
        return NULL;
    }
}

/* The leading \& keeps a first dot from being read as a request. */
static void append_span(struct buffer *out, const char *text, size_t length)
{
    buffer_print(out, "\\&");
    for (size_t i = 0; i < length; i++) {
        const char *escape = escape_of(text[i]);
        buffer_append(out, escape ? escape : text + i, escape ? strlen(escape) : 1);
    }
}

static void append_text(struct buffer *out, const char *before, const char *text, const char *after)
{
    buffer_print(out, "%s", before);
    append_span(out, text, strlen(text));
    buffer_print(out, "%s", after);
}

static void append_description(struct buffer *out, const char *text)
{
    while (*text) {
        size_t length = strcspn(text, "\n");
        if (length == 0) {
            buffer_print(out, ".PP\n");
        } else {
            bool verbatim = *text == ' ';
            buffer_print(out, "%s", verbatim ? ".EX\n" : "");
            append_span(out, text, length);
            buffer_print(out, "\n%s", verbatim ? ".EE\n" : ".br\n");
        }
        text += length + (text[length] != '\0');
    }
}

static void append_command(struct buffer *out, const struct command *command)
{
    append_text(out, ".SS upset ", command->name, " ");
    append_text(out, "", command->operands ? command->operands : "", "\n");
    append_description(out, command->description);
    for (const struct flag *flag = command->flags; flag && flag->name; flag++) {
        append_text(out, ".TP\n\\fB\\-\\-", flag->name, "\\fR");
        if (flag->value)
            append_text(out, " \\fI", flag->value, "\\fR");
        append_text(out, flag->repeats ? " ...\n" : "\n", flag->help, "\n");
    }
}

void manual_append_page(struct buffer *out, const struct command *const *commands)
{
    buffer_print(out, "%s", opening);
    for (size_t i = 0; commands[i]; i++) {
        append_text(out, ".TP 12\n.B ", commands[i]->name, "\n");
        append_text(out, "", commands[i]->summary, "\n");
    }
    buffer_print(out, ".SH COMMANDS\n");
    for (size_t i = 0; commands[i]; i++)
        append_command(out, commands[i]);
    buffer_print(out, "%s", closing);
}
