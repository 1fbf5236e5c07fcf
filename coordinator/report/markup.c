#include "coordinator/report/markup.h"

#include "common/text.h"

void markup_append(struct buffer *out, struct span text, size_t most)
{
    struct buffer printable = {0};
    text_append_printable(&printable, text, "");
    size_t width = text_width(buffer_text(&printable)), seen = 0;
    for (const char *at = buffer_text(&printable); *at; at++) {
        bool begins = (*at & 0xc0) != 0x80;
        seen += begins;
        if (width > most && seen > most / 2 && seen <= width - (most - 1) / 2) {
            if (begins && seen == most / 2 + 1)
                buffer_print(out, "…");
        } else if (strchr("<>&\"'", *at)) {
            buffer_print(out, "&#%d;", *at);
        } else {
            buffer_append(out, at, 1);
        }
    }
    buffer_finish(&printable);
}

void markup_element(struct buffer *out, const char *tag, const char *text, size_t most)
{
    buffer_print(out, "<%s>", tag);
    markup_append(out, span_of_text(text), most);
    buffer_print(out, "</%s>", tag);
}
