#include "common/log.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "common/text.h"

#define ERASE_LINE "\r\033[K"

static bool transient_shown;

void log_message(const char *format, ...)
{
    char text[4096];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);

    /* One write, so that the lines of several processes do not mix. */
    struct buffer line = {0};
    buffer_print(&line, "%supset: ", transient_shown ? ERASE_LINE : "");
    text_append_printable(&line, span_of_text(text), "\n");
    buffer_print(&line, "\n");
    fputs(buffer_text(&line), stderr);
    buffer_finish(&line);
    transient_shown = false;
}

bool log_can_redraw(int descriptor)
{
    const char *kind = getenv("TERM");
    return isatty(descriptor) && !(kind && strcmp(kind, "dumb") == 0);
}

void log_transient(const char *line)
{
    if (!*line && !transient_shown)
        return;
    struct winsize window = {0};
    bool known = ioctl(STDERR_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_col > 1;
    fprintf(stderr, ERASE_LINE "%.*s", known ? window.ws_col - 1 : 79, line);
    transient_shown = *line != '\0';
}
