#include "coordinator/campaign/table.h"

#include <csv.h>
#include <ctype.h>
#include <math.h>
#include <stdlib.h>

#include "common/file.h"
#include "common/text.h"
#include "coordinator/campaign/encoding.h"
#include "coordinator/campaign/numeral.h"

enum { TABLE_FILE_LIMIT = 64 << 20 };
#define NOWHERE SIZE_MAX

/* The rows of a file that are not empty, as one delimiter splits them. */
struct sheet {
    char delimiter;
    LIST(struct table_row) rows;
    struct table_row open; /* the row that is being read */
    bool quote_is_open;
    size_t header, matches; /* the row that has the most of the columns needed, and how many */
};

static void row_finish(struct table_row *row)
{
    for (size_t i = 0; i < row->cells.count; i++)
        free(row->cells.items[i]);
    free(row->cells.items);
}

static void sheet_finish(struct sheet *sheet)
{
    for (size_t i = 0; i < sheet->rows.count; i++)
        row_finish(&sheet->rows.items[i]);
    free(sheet->rows.items);
    row_finish(&sheet->open);
}

void table_finish(struct table *table)
{
    for (size_t i = 0; i < table->rows.count; i++)
        row_finish(&table->rows.items[i]);
    free(table->rows.items);
    row_finish(&table->header);
    free(table->path);
    *table = (struct table){0};
}

static const char *cell_at(const struct table_row *row, size_t column)
{
    return column < row->cells.count ? row->cells.items[column] : "";
}

/* The length of the space of any kind that the text starts or ends with. */
static size_t space_at(struct span text, bool at_end)
{
    static const char *const spaces[] = {" ",      "\t",     "\n",     "\u00a0",
                                         "\u202f", "\u200b", "\u3000", "\ufeff"};
    for (size_t i = 0; i < COUNT_OF(spaces); i++) {
        size_t size = strlen(spaces[i]);
        if (size <= text.size &&
            memcmp(text.bytes + (at_end ? text.size - size : 0), spaces[i], size) == 0)
            return size;
    }
    return 0;
}

static void take_cell(void *bytes, size_t size, void *context)
{
    struct sheet *sheet = context;
    struct span text = size ? (struct span){bytes, size} : span_of_text("");
    for (size_t space = 0; (space = space_at(text, false));)
        text = (struct span){text.bytes + space, text.size - space};
    for (size_t space = 0; (space = space_at(text, true));)
        text.size -= space;
    *LIST_ADD(sheet->open.cells) = copy_bytes(text.bytes, text.size);
}

/* A comment, or the fence around a table that was copied from Markdown. */
static bool is_remark(const char *cell)
{
    return *cell == '#' || strncmp(cell, "```", 3) == 0;
}

static void take_row(int terminator, void *context)
{
    (void)terminator;
    struct sheet *sheet = context;
    struct table_row row = sheet->open;
    sheet->open = (struct table_row){.number = row.number + 1};
    while (row.cells.count && !*row.cells.items[row.cells.count - 1])
        free(row.cells.items[--row.cells.count]);
    if (row.cells.count > 1 || (row.cells.count && !is_remark(row.cells.items[0])))
        *LIST_ADD(sheet->rows) = row;
    else
        row_finish(&row);
}

/* libcsv's own takes a tab for padding even where it is the delimiter. */
static int is_padding(unsigned char byte)
{
    return byte == ' ';
}

static void split(struct sheet *sheet, struct span text)
{
    struct csv_parser parser;
    csv_init(&parser, CSV_REPALL_NL);
    csv_set_delim(&parser, (unsigned char)sheet->delimiter);
    csv_set_space_func(&parser, is_padding);
    sheet->open.number = 1;
    csv_parse(&parser, text.bytes, text.size, take_cell, take_row, sheet);
    /* Stray quotes within a cell do no harm, but an open one has swallowed rows. */
    csv_set_opts(&parser, CSV_STRICT | CSV_STRICT_FINI);
    sheet->quote_is_open = csv_fini(&parser, take_cell, take_row, sheet) != 0;
    csv_free(&parser);
}

static const char *past_joints(const char *text)
{
    for (size_t size = 1; size; text += size) {
        bool dash = !strncmp(text, "\u2011", 3) || !strncmp(text, "\u2013", 3);
        size = dash ? 3 : *text == '-' || *text == '_' ? 1 : space_at(span_of_text(text), false);
    }
    return text;
}

bool table_same_name(const char *a, const char *b)
{
    for (;; a++, b++) {
        a = past_joints(a);
        b = past_joints(b);
        if (tolower((unsigned char)*a) != tolower((unsigned char)*b))
            return false;
        if (!*a)
            return true;
    }
}

static size_t find_cell(const struct table_row *row, const char *name, size_t from)
{
    for (size_t i = from; i < row->cells.count; i++)
        if (table_same_name(row->cells.items[i], name))
            return i;
    return NOWHERE;
}

static void find_header(struct sheet *sheet, const struct table_column *columns)
{
    for (size_t i = 0; i < sheet->rows.count; i++) {
        const struct table_row *row = &sheet->rows.items[i];
        size_t matches = 0;
        for (const struct table_column *column = columns; column->name; column++)
            matches += !column->optional && find_cell(row, column->name, 0) != NOWHERE;
        if (row->cells.count > 1 && matches > sheet->matches) {
            sheet->header = i;
            sheet->matches = matches;
        }
    }
}

/* The delimiter is the one that brings out the header. */
static struct sheet best_sheet(struct span text, const struct table_column *columns)
{
    struct sheet best = {0};
    for (const char *delimiter = ",;\t|"; *delimiter; delimiter++) {
        struct sheet sheet = {.delimiter = *delimiter};
        split(&sheet, text);
        find_header(&sheet, columns);
        bool better = !best.delimiter || sheet.matches > best.matches;
        sheet_finish(better ? &best : &sheet);
        if (better)
            best = sheet;
    }
    return best;
}

static bool refuse_header(const char *path, const struct sheet *sheet,
                          const struct table_column *columns, const char *missing,
                          struct error *error)
{
    struct buffer names = {0};
    for (const struct table_column *column = columns; column->name; column++)
        if (!column->optional)
            buffer_print(&names, "%s%s", names.size ? ", " : "", column->name);
    if (sheet->matches)
        error_set(error, STATUS_BAD_INPUT,
                  "%s, row %zu: the header lacks the column '%s'; it needs %s", path,
                  sheet->rows.items[sheet->header].number, missing, buffer_text(&names));
    else
        error_set(error, STATUS_BAD_INPUT,
                  "%s %s; it needs a row that names the columns %s, between commas, semicolons or "
                  "tabs",
                  path, sheet->rows.count ? "has no header" : "is empty", buffer_text(&names));
    buffer_finish(&names);
    return false;
}

/* Where each of a table's columns lies in the file. */
typedef LIST(size_t) positions;

static bool place_columns(struct table *table, const struct sheet *sheet,
                          const struct table_column *columns, positions *places,
                          struct error *error)
{
    if (!sheet->matches)
        return refuse_header(table->path, sheet, columns, NULL, error);
    const struct table_row *header = &sheet->rows.items[sheet->header];
    table->header.number = header->number;
    for (const struct table_column *column = columns; column->name; column++) {
        size_t place = find_cell(header, column->name, 0);
        if (place == NOWHERE && !column->optional)
            return refuse_header(table->path, sheet, columns, column->name, error);
        if (place != NOWHERE && find_cell(header, column->name, place + 1) != NOWHERE)
            return bad_input(error, "%s, row %zu: the header has the column '%s' twice",
                             table->path, header->number, column->name);
        *LIST_ADD(*places) = place;
        *LIST_ADD(table->header.cells) = copy_text(column->name);
    }
    for (size_t place = 0; place < header->cells.count; place++) {
        const char *name = header->cells.items[place];
        const struct table_column *column = columns;
        while (column->name && !table_same_name(column->name, name))
            column++;
        if (*name && !column->name) {
            *LIST_ADD(*places) = place;
            *LIST_ADD(table->header.cells) = copy_text(name);
        }
    }
    return true;
}

static bool repeats(const struct table_row *row, const struct table_row *header)
{
    for (size_t i = 0; i < header->cells.count; i++)
        if (!table_same_name(cell_at(row, i), header->cells.items[i]))
            return false;
    return true;
}

static bool take_rows(struct table *table, const struct sheet *sheet, const positions *places,
                      struct error *error)
{
    const struct table_row *header = &sheet->rows.items[sheet->header];
    for (size_t i = sheet->header + 1; i < sheet->rows.count; i++) {
        const struct table_row *row = &sheet->rows.items[i];
        if (row->cells.count > header->cells.count)
            return bad_input(error, "%s, row %zu: it has %zu cells, but the header has %zu%s",
                             table->path, row->number, row->cells.count, header->cells.count,
                             sheet->delimiter == ',' ? "; a number with a comma needs quotes" : "");
        if (repeats(row, header))
            continue;
        struct table_row arranged = {.number = row->number};
        for (size_t column = 0; column < places->count; column++)
            *LIST_ADD(arranged.cells) = copy_text(cell_at(row, places->items[column]));
        *LIST_ADD(table->rows) = arranged;
    }
    return table->rows.count || bad_input(error, "%s has no rows below its header in row %zu",
                                          table->path, header->number);
}

/* 1.234 can be read in two ways. Numbers that can be read in only one show which is meant. */
static char find_decimal_mark(const struct table *table, char delimiter)
{
    bool points = false, commas = false;
    for (size_t row = 0; row < table->rows.count; row++)
        for (size_t column = 0; column < table->header.cells.count; column++) {
            const char *cell = cell_at(&table->rows.items[row], column);
            double number = 0;
            bool point = numeral_read(cell, '.', &number), comma = numeral_read(cell, ',', &number);
            points |= point && !comma;
            commas |= comma && !point;
        }
    if (points != commas)
        return points ? '.' : ',';
    return delimiter == ',' && !commas ? '.' : 0;
}

static bool parse_text(struct table *table, struct span text, const struct table_column *columns,
                       struct error *error)
{
    if (text.size && memchr(text.bytes, 0, text.size))
        return bad_input(error, "%s is not text; if it is a workbook, save the sheet as CSV",
                         table->path);
    struct sheet sheet = best_sheet(text, columns);
    positions places = {0};
    bool ok = (!sheet.quote_is_open ||
               bad_input(error, "%s, row %zu: a quote opens here and is never closed", table->path,
                         sheet.open.number)) &&
              place_columns(table, &sheet, columns, &places, error) &&
              take_rows(table, &sheet, &places, error);
    table->decimal_mark = find_decimal_mark(table, sheet.delimiter);
    free(places.items);
    sheet_finish(&sheet);
    return ok;
}

bool table_parse(struct table *table, const char *path, struct span content,
                 const struct table_column *columns, struct error *error)
{
    table->path = copy_text(path);
    struct buffer text = {0};
    bool ok = encoding_narrow(path, content, &text, error) &&
              parse_text(table, buffer_span(&text), columns, error);
    buffer_finish(&text);
    return ok;
}

bool table_read(struct table *table, const char *path, const struct table_column *columns,
                struct error *error)
{
    struct buffer content = {0};
    bool ok = file_read(path, TABLE_FILE_LIMIT, &content, error) &&
              table_parse(table, path, buffer_span(&content), columns, error);
    buffer_finish(&content);
    return ok;
}

void table_blame(const struct table *table, size_t row, struct error *error)
{
    error_prefix(error, "%s, row %zu", table->path, table->rows.items[row].number);
}

bool table_is_blank(const struct table *table, size_t row, size_t column)
{
    return !*cell_at(&table->rows.items[row], column);
}

bool table_text(const struct table *table, size_t row, size_t column, const char **text,
                struct error *error)
{
    const char *name = cell_at(&table->header, column);
    *text = cell_at(&table->rows.items[row], column);
    if (!**text)
        return bad_row(error, table, row, "it has no %.100s", name);
    return text_is_printable(span_of_text(*text)) ||
           bad_row(error, table, row,
                   "%.100s is not printable UTF-8 on one line; save the table as CSV in UTF-8",
                   name);
}

bool table_number(const struct table *table, size_t row, size_t column, double most, double *number,
                  struct error *error)
{
    const char *name = cell_at(&table->header, column), *text = NULL;
    if (!table_text(table, row, column, &text, error))
        return false;
    double by_point = 0, by_comma = 0;
    bool point = numeral_read(text, '.', &by_point), comma = numeral_read(text, ',', &by_comma);
    if (!point && !comma)
        return bad_row(error, table, row, "%.100s is '%.100s', which is not a number", name, text);
    if (point && comma && by_point != by_comma && !table->decimal_mark)
        return bad_row(error, table, row,
                       "%.100s is '%.100s', which may be %.15g or %.15g; write it without a mark "
                       "for thousands, or with a fourth decimal",
                       name, text, by_point, by_comma);
    *number = comma && (!point || table->decimal_mark == ',') ? by_comma : by_point;
    if (*number < 0)
        return bad_row(error, table, row, "%.100s is %.100s, but cannot be negative", name, text);
    return *number <= most ||
           bad_row(error, table, row, "%.100s is %.100s, but cannot be above %.16g", name, text,
                   most);
}

bool table_count(const struct table *table, size_t row, size_t column, uint64_t *count,
                 struct error *error)
{
    double number = 0;
    if (!table_number(table, row, column, 0x1p53, &number, error))
        return false;
    *count = (uint64_t)number;
    return number == floor(number) ||
           bad_row(error, table, row, "%.100s is %.15g, but must be a whole number",
                   cell_at(&table->header, column), number);
}
