/* Completion for bash and zsh. What help calls a flag's value says how to complete it. */
#include "coordinator/manual/manual.h"

static bool names_choices(const char *value)
{
    return strchr(value, '|') && !strstr(value, "FILE");
}

static bool names_file(const char *value)
{
    static const char *const signs[] = {"FILE", "PATH", "DB", ".yaml", ".elf"};
    for (size_t i = 0; value && i < sizeof signs / sizeof *signs; i++)
        if (strstr(value, signs[i]))
            return true;
    return false;
}

static void append_choices(struct buffer *out, const char *value)
{
    for (; *value; value++)
        buffer_print(out, "%c", *value == '|' ? ' ' : *value);
}

/* Bash makes three words of --flag=value, and two while the value is empty. */
static const char bash_opening[] =
    "# Completion of upset for bash.\n"
    "_upset() {\n"
    "    local word=${COMP_WORDS[COMP_CWORD]} before=${COMP_WORDS[COMP_CWORD - 1]}\n"
    "    local command=${COMP_WORDS[1]} offers='' files=''\n"
    "    if [[ $word == = ]]; then\n"
    "        word=''\n"
    "    elif [[ $before == = ]]; then\n"
    "        before=${COMP_WORDS[COMP_CWORD - 2]}\n"
    "    fi\n"
    "    ((COMP_CWORD > 1)) || command=''\n"
    "    case \"$command $before\" in\n";

static const char bash_closing[] =
    "    esac\n"
    "    mapfile -t COMPREPLY < <(compgen -W \"$offers\" -- \"$word\")\n"
    "    [[ -z $files ]] || compopt -o default\n"
    "}\n"
    "complete -F _upset upset\n";

static void append_bash_command(struct buffer *out, const struct command *command)
{
    for (const struct flag *flag = command->flags; flag && flag->name; flag++) {
        if (!flag->value)
            continue;
        buffer_print(out, "    '%s --%s') ", command->name, flag->name);
        if (names_choices(flag->value)) {
            buffer_print(out, "offers='");
            append_choices(out, flag->value);
            buffer_print(out, "' ");
        } else if (names_file(flag->value)) {
            buffer_print(out, "files=yes ");
        }
        buffer_print(out, ";;\n");
    }
    buffer_print(out, "    '%s '*) %soffers='", command->name,
                 names_file(command->operands) ? "[[ $word != -* ]] && files=yes || " : "");
    for (const struct flag *flag = command->flags; flag && flag->name; flag++)
        buffer_print(out, "--%s ", flag->name);
    buffer_print(out, "--help' ;;\n");
}

void manual_append_bash(struct buffer *out, const struct command *const *commands)
{
    struct buffer names = {0};
    buffer_print(out, "%s", bash_opening);
    for (; *commands; commands++) {
        append_bash_command(out, *commands);
        buffer_print(&names, "%s ", (*commands)->name);
    }
    buffer_print(out, "    'help help') offers='%s' ;;\n", buffer_text(&names));
    buffer_print(out, "    ' '*) offers='%shelp --help --version' ;;\n", buffer_text(&names));
    buffer_print(out, "%s", bash_closing);
    buffer_finish(&names);
}

/* Inside single quotes, and inside a specification for _arguments. */
static void append_zsh_text(struct buffer *out, const char *text)
{
    for (; *text; text++) {
        if (*text == '\'')
            buffer_print(out, "'\\''");
        else
            buffer_print(out, "%s%c", strchr("[]:\\", *text) ? "\\" : "", *text);
    }
}

static void append_zsh_flag(struct buffer *out, const struct flag *flag)
{
    buffer_print(out, "        '%s--%s%s[", flag->repeats ? "*" : "", flag->name,
                 flag->value ? "=" : "");
    append_zsh_text(out, flag->help);
    buffer_print(out, "]");
    if (flag->value) {
        buffer_print(out, ":");
        append_zsh_text(out, flag->value);
        if (names_choices(flag->value)) {
            buffer_print(out, ":(");
            append_choices(out, flag->value);
            buffer_print(out, ")");
        } else {
            buffer_print(out, ":%s", names_file(flag->value) ? "_files" : " ");
        }
    }
    buffer_print(out, "' \\\n");
}

static void append_zsh_command(struct buffer *out, const struct command *command)
{
    buffer_print(out, "%s)\n    _arguments -S \\\n", command->name);
    for (const struct flag *flag = command->flags; flag && flag->name; flag++)
        append_zsh_flag(out, flag);
    buffer_print(out, "        '--help[describe this command]'");
    if (command->most_operands)
        buffer_print(out, " '*:operand:%s'", names_file(command->operands) ? "_files" : " ");
    buffer_print(out, "\n    ;;\n");
}

void manual_append_zsh(struct buffer *out, const struct command *const *commands)
{
    buffer_print(out, "#compdef upset\n"
                      "local -a summaries=(\n"
                      "    'help:describe a command'\n");
    for (size_t i = 0; commands[i]; i++) {
        buffer_print(out, "    '%s:", commands[i]->name);
        append_zsh_text(out, commands[i]->summary);
        buffer_print(out, "'\n");
    }
    buffer_print(out, ")\n"
                      "if ((CURRENT == 2)) || [[ $CURRENT == 3 && $words[2] == help ]]; then\n"
                      "    _describe command summaries\n"
                      "    return\n"
                      "fi\n"
                      "shift words\n"
                      "((CURRENT--))\n"
                      "case $words[1] in\n");
    for (size_t i = 0; commands[i]; i++)
        append_zsh_command(out, commands[i]);
    buffer_print(out, "esac\n");
}
