/* A tool of the build, which prints the man page or a completion script. */
#include "common/log.h"
#include "coordinator/cli/commands.h"
#include "coordinator/manual/manual.h"
#include "coordinator/report/document/output.h"

static bool append_form(struct buffer *out, const char *form, struct error *error)
{
    if (strcmp(form, "man") == 0)
        manual_append_page(out, commands);
    else if (strcmp(form, "bash") == 0)
        manual_append_bash(out, commands);
    else if (strcmp(form, "zsh") == 0)
        manual_append_zsh(out, commands);
    else
        return bad_input(error, "name one form: man, bash or zsh");
    return true;
}

int main(int count, char **words)
{
    struct buffer out = {0};
    struct error error;
    bool ok = append_form(&out, count == 2 ? words[1] : "", &error) &&
              output_write(NULL, buffer_span(&out), &error);
    buffer_finish(&out);
    if (ok)
        return STATUS_DONE;
    log_message("%s", error.text);
    return (int)error.status;
}
