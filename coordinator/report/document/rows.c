#include "coordinator/report/document/rows.h"

#include "coordinator/report/document/layout.h"
#include "coordinator/report/document/output.h"
#include "coordinator/report/document/value.h"
#include "coordinator/store/query.h"

/* Memory stays bounded however many rows there are. */
enum { GRID_CELLS = 1 << 18, CHUNK_BYTES = 1 << 16 };

const char *const rows_format_names[] = {"text", "json", "csv", NULL};

struct writer {
    enum rows_format format;
    uint64_t lines; /* taken so far; the first has the names */
    json_t *record; /* JSON: the current row, by name */
    struct grid grid;
    struct buffer out, cell;
    bool write_failed;
    struct error *error;
};

static void add_text(struct writer *writer, json_t *values)
{
    writer->grid.columns = json_array_size(values);
    for (size_t i = 0; i < json_array_size(values); i++) {
        json_t *value = json_array_get(values, i);
        buffer_clear(&writer->cell);
        value_append_plain(&writer->cell, value);
        grid_add(&writer->grid,
                 json_is_null(value) ? span_of_text("NULL") : buffer_span(&writer->cell),
                 json_is_number(value));
    }
    if (writer->grid.cells.count >= GRID_CELLS)
        grid_flush(&writer->grid, 0, &writer->out);
}

/* Columns may share a name and keys may not, so the second becomes NAME:1. */
static void begin_json(struct writer *writer, const json_t *names)
{
    writer->record = json_object();
    for (size_t i = 0; i < json_array_size(names); i++) {
        const char *name = json_string_value(json_array_get(names, i)), *key = name;
        for (unsigned copy = 1; json_object_get(writer->record, key); copy++) {
            buffer_clear(&writer->cell);
            buffer_print(&writer->cell, "%s:%u", name, copy);
            key = buffer_text(&writer->cell);
        }
        json_object_set_new(writer->record, key, json_null());
    }
    buffer_print(&writer->out, "[");
}

static void add_json(struct writer *writer, const json_t *values)
{
    size_t column = 0;
    for (void *member = json_object_iter(writer->record); member;
         member = json_object_iter_next(writer->record, member))
        json_object_iter_set(writer->record, member, json_array_get(values, column++));
    buffer_print(&writer->out, "%s\n  ", writer->lines > 1 ? "," : "");
    value_append_json(&writer->out, writer->record, false);
}

static void add_csv(struct writer *writer, const json_t *values)
{
    for (size_t i = 0; i < json_array_size(values); i++) {
        value_append_csv(&writer->out, json_array_get(values, i));
        buffer_append(&writer->out, i + 1 < json_array_size(values) ? "," : "\n", 1);
    }
}

static bool drain(struct writer *writer)
{
    writer->write_failed = !output_show(stdout, buffer_span(&writer->out), writer->error);
    buffer_clear(&writer->out);
    return !writer->write_failed;
}

static bool take_row(void *context, json_t *values)
{
    struct writer *writer = context;
    if (writer->format == ROWS_TEXT)
        add_text(writer, values);
    else if (writer->format == ROWS_CSV)
        add_csv(writer, values);
    else if (writer->lines)
        add_json(writer, values);
    else
        begin_json(writer, values);
    writer->lines++;
    return writer->out.size < CHUNK_BYTES || drain(writer);
}

bool rows_write(struct store *store, const char *query, enum rows_format format,
                struct error *error)
{
    struct writer writer = {.format = format, .error = error};
    bool ok = store_query(store, query, &(struct row_sink){take_row, &writer}, error) &&
              !writer.write_failed;
    grid_flush(&writer.grid, 0, &writer.out);
    if (format == ROWS_JSON)
        buffer_print(&writer.out, "%s]\n", writer.lines > 1 ? "\n" : "");
    ok = ok && drain(&writer);
    json_decref(writer.record);
    grid_finish(&writer.grid);
    buffer_finish(&writer.out);
    buffer_finish(&writer.cell);
    return ok;
}
