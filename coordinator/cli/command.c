#include "coordinator/cli/command.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>

#include "common/alloc.h"
#include "common/log.h"
#include "common/setting.h"
#include "common/text.h"
#include "coordinator/campaign/suggest.h"
#include "coordinator/cli/help.h"
#include "coordinator/report/document/output.h"

/* Borrowed from the command line. They end with NULL. */
struct words {
    const char **items;
    size_t count;
};

struct arguments {
    const struct command *command;
    struct words operands;
    struct words *values; /* for each flag of the command */
    size_t flag_count;
    int status;
};

static void arguments_init(struct arguments *arguments, const struct command *command,
                           char *const *words)
{
    size_t room = 1, flags = 0;
    while (words[room - 1])
        room++;
    while (command->flags && command->flags[flags].name)
        flags++;
    *arguments = (struct arguments){command,
                                    {allocate(room, sizeof(char *))},
                                    allocate(flags + 1, sizeof(struct words)),
                                    flags};
    for (size_t i = 0; i < flags; i++)
        arguments->values[i].items = allocate(room, sizeof(char *));
}

static void arguments_finish(struct arguments *arguments)
{
    for (size_t i = 0; i < arguments->flag_count; i++)
        free(arguments->values[i].items);
    free(arguments->values);
    free(arguments->operands.items);
}

/* Gives the number of flags if there is none of this name. */
static size_t find_flag(const struct arguments *arguments, const char *name, size_t length)
{
    const struct flag *flags = arguments->command->flags;
    size_t i = 0;
    while (i < arguments->flag_count &&
           (strncmp(flags[i].name, name, length) != 0 || flags[i].name[length]))
        i++;
    return i;
}

static bool refuse_flag(const struct arguments *arguments, const char *word, struct error *error)
{
    char *spelling = copy_bytes(word, strcspn(word, "="));
    struct nearest nearest = {.wanted = spelling + strspn(spelling, "-")};
    /* One dash and a letter, as in -j2, stand for an option that starts with that letter. */
    for (size_t i = 0; word[1] != '-' && i < arguments->flag_count; i++)
        if (arguments->command->flags[i].name[0] == word[1])
            nearest_offer(&nearest, arguments->command->flags[i].name);
    bool by_letter = nearest.best != NULL;
    if (!by_letter) {
        for (size_t i = 0; i < arguments->flag_count; i++)
            nearest_offer(&nearest, arguments->command->flags[i].name);
        nearest_offer(&nearest, "help");
    }
    const char *command = arguments->command->name;
    if (by_letter || suggest_is_likely(&nearest))
        error_set(error, STATUS_BAD_INPUT, "%s has no option %s; the nearest is --%s", command,
                  spelling, nearest.best);
    else
        error_set(error, STATUS_BAD_INPUT, "%s has no option %s; see `upset %s --help`", command,
                  spelling, command);
    free(spelling);
    return false;
}

/* Takes the flag at `words[*at]`, and moves on to its value if that is the next word. */
static bool take_flag(struct arguments *arguments, char *const *words, size_t *at,
                      struct error *error)
{
    const char *word = words[*at], *equals = strchrnul(word, '=');
    size_t index = word[1] == '-' ? find_flag(arguments, word + 2, (size_t)(equals - word) - 2)
                                  : arguments->flag_count;
    if (index == arguments->flag_count)
        return refuse_flag(arguments, word, error);
    const struct flag *flag = &arguments->command->flags[index];
    const char *value = *equals ? equals + 1 : "", *next = words[*at + 1];
    if (flag->value && !*equals && next && strncmp(next, "--", 2) != 0)
        value = words[++*at];
    if (flag->value && !*value)
        return bad_input(error, "--%s needs a value: --%s %s", flag->name, flag->name, flag->value);
    if (!flag->value && *equals)
        return bad_input(error, "--%s takes no value", flag->name);
    struct words *values = &arguments->values[index];
    if (values->count && !flag->repeats)
        return bad_input(error, "--%s is given more than once", flag->name);
    values->items[values->count++] = value;
    return true;
}

static bool parse(struct arguments *arguments, char *const *words, struct error *error)
{
    const struct command *command = arguments->command;
    struct words *operands = &arguments->operands;
    bool flags_ended = false;
    for (size_t at = 0; words[at]; at++) {
        if (!words[at][0])
            return bad_input(error, "an argument is empty; see `upset %s --help`", command->name);
        if (flags_ended || words[at][0] != '-' || !words[at][1])
            operands->items[operands->count++] = words[at];
        else if (strcmp(words[at], "--") == 0)
            flags_ended = true;
        else if (!take_flag(arguments, words, &at, error))
            return false;
    }
    if (operands->count < command->least_operands)
        return bad_input(error, "%s needs %s; see `upset %s --help`", command->name,
                         command->operands, command->name);
    if (operands->count > command->most_operands)
        return bad_input(error, "'%s' is one argument too many for %s; see `upset %s --help`",
                         operands->items[command->most_operands], command->name, command->name);
    return true;
}

static bool asks_for_help(char *const *words)
{
    for (; *words && strcmp(*words, "--") != 0; words++)
        if (help_is_flag(*words))
            return true;
    return false;
}

int command_main(const struct command *command, char *const *words)
{
    struct error error = {STATUS_FAILED};
    struct arguments arguments;
    arguments_init(&arguments, command, words);
    bool ok = asks_for_help(words)
                  ? help_on_command(command, &error)
                  : parse(&arguments, words, &error) && command->run(&arguments, &error);
    arguments_finish(&arguments);
    if (ok && output_flush(stdout, &error))
        return arguments.status;
    if (*error.text)
        log_message("%s", error.text);
    return (int)error.status;
}

const struct command *arguments_command(const struct arguments *arguments)
{
    return arguments->command;
}

const char *const *arguments_operands(const struct arguments *arguments)
{
    return arguments->operands.items;
}

const char *const *arguments_all(const struct arguments *arguments, const char *flag)
{
    /* Code that commands share may ask for a flag that only some of them have. */
    static const char *const none[] = {NULL};
    size_t index = find_flag(arguments, flag, strlen(flag));
    return index < arguments->flag_count ? arguments->values[index].items : none;
}

size_t arguments_count(const struct arguments *arguments, const char *flag)
{
    const char *const *values = arguments_all(arguments, flag);
    size_t count = 0;
    while (values[count])
        count++;
    return count;
}

const char *arguments_text(const struct arguments *arguments, const char *flag)
{
    return arguments_all(arguments, flag)[0];
}

bool arguments_need(const struct arguments *arguments, const char *flag, const char **text,
                    struct error *error)
{
    const struct command *command = arguments->command;
    *text = arguments_text(arguments, flag);
    return *text ||
           bad_input(error, "%s needs --%s %s; see `upset %s --help`", command->name, flag,
                     command->flags[find_flag(arguments, flag, strlen(flag))].value, command->name);
}

struct items arguments_items(const struct arguments *arguments, const char *flag)
{
    LIST(char *) items = {0};
    for (const char *const *value = arguments_all(arguments, flag); *value; value++)
        for (const char *at = *value;;) {
            at += strspn(at, " ");
            const char *end = strchrnul(at, ',');
            size_t length = (size_t)(end - at);
            while (length && at[length - 1] == ' ')
                length--;
            *LIST_ADD(items) = copy_bytes(at, length);
            if (!*end)
                break;
            at = end + 1;
        }
    *LIST_ADD(items) = NULL;
    return (struct items){items.items, items.count - 1};
}

void items_finish(struct items *items)
{
    for (size_t i = 0; i < items->count; i++)
        free(items->texts[i]);
    free(items->texts);
    *items = (struct items){0};
}

bool arguments_integer(const struct arguments *arguments, const char *flag, uint64_t least,
                       uint64_t most, uint64_t *value, struct error *error)
{
    const char *text = arguments_text(arguments, flag);
    if (!text)
        return true;
    char *end = NULL;
    errno = 0;
    uint64_t number = strtoull(text, &end, strncmp(text, "0x", 2) == 0 ? 16 : 10);
    if (!isdigit((unsigned char)*text) || *end || errno || number < least || number > most)
        return bad_input(error,
                         "--%s must be a whole number from %" PRIu64 " to %" PRIu64 ", not '%s'",
                         flag, least, most, text);
    *value = number;
    return true;
}

bool arguments_choice(const struct arguments *arguments, const char *flag,
                      const char *const *choices, int *value, struct error *error)
{
    const char *text = arguments_text(arguments, flag);
    if (!text)
        return true;
    if (choice_index(choices, text) >= 0) {
        *value = choice_index(choices, text);
        return true;
    }
    struct buffer list = {0};
    text_append_choices(&list, choices);
    error_set(error, STATUS_BAD_INPUT, "--%s must be %s, not '%s'", flag, buffer_text(&list), text);
    buffer_finish(&list);
    return false;
}

bool arguments_duration(const struct arguments *arguments, const char *flag, double *value,
                        struct error *error)
{
    static const char *const units[] = {"", "s", "m", "h", NULL};
    static const double seconds[] = {1, 1, 60, 3600};
    const char *text = arguments_text(arguments, flag);
    if (!text)
        return true;
    char *end = NULL;
    double number = strtod(text, &end);
    int unit = choice_index(units, end);
    if (end != text + strspn(text, "0123456789.") || unit < 0 || number <= 0 || number > 1e9)
        return bad_input(error,
                         "--%s must be a time above 0, such as 90, 1.5s, 10m or 2h, not '%s'", flag,
                         text);
    *value = number * seconds[unit];
    return true;
}

void arguments_set_status(struct arguments *arguments, int status)
{
    arguments->status = status;
}
