#include "tests/bench/subject.h"

#include <gelf.h>
#include <sqlite3.h>
#include <stdlib.h>

#include "common/setting.h"

static const char *text_at(sqlite3_stmt *row, int column)
{
    const unsigned char *text = sqlite3_column_text(row, column);
    return text ? (const char *)text : "";
}

static bool read_campaign(struct subject *subject, sqlite3 *database, struct error *error)
{
    sqlite3_stmt *row = NULL;
    sqlite3_prepare_v2(database,
                       "SELECT campaign, machine, settings, golden_cycles, content "
                       "FROM campaigns JOIN inputs USING (campaign) "
                       "WHERE model = 'cpu' AND state = 'finished' AND key = 'program'",
                       -1, &row, NULL);
    bool found = sqlite3_step(row) == SQLITE_ROW;
    if (found) {
        subject->name = copy_text(text_at(row, 0));
        subject->machine = json_loads(text_at(row, 1), 0, NULL);
        subject->settings = json_loads(text_at(row, 2), 0, NULL);
        subject->golden_cycles = (uint64_t)sqlite3_column_int64(row, 3);
        const void *content = sqlite3_column_blob(row, 4);
        buffer_append(&subject->program, content, (size_t)sqlite3_column_bytes(row, 4));
        elf_version(EV_CURRENT);
        subject->elf = elf_memory((char *)subject->program.bytes, subject->program.size);
    }
    sqlite3_finalize(row);
    return found || bad_input(error, "the baseline needs a finished campaign of the cpu model");
}

static bool read_trial(sqlite3_stmt *row, struct trial *trial, struct error *error)
{
    static const char *const spaces[] = {"registers",    "memory",  "pc",
                                         "fp-registers", "results", NULL};
    enum { RESULTS = 4 }; /* the others are in the order of enum flip_target */
    int space = choice_index(spaces, text_at(row, 0));
    if (space < 0)
        return bad_input(error, "the baseline does not have the space %s", text_at(row, 0));
    *trial = (struct trial){
        .target = space == RESULTS ? FLIP_REGISTER : (enum flip_target)space,
        .cycle = (uint64_t)sqlite3_column_int64(row, 1) + (space == RESULTS),
        .location = (uint32_t)sqlite3_column_int64(row, 2),
        .bit = (unsigned)sqlite3_column_int(row, 3),
    };
    while (trial->stored < OUTCOME_CRASH &&
           strcmp(outcome_name(trial->stored), text_at(row, 4)) != 0)
        trial->stored++;
    return true;
}

static int compare_cycles(const void *a, const void *b)
{
    const struct trial *first = a, *second = b;
    return (first->cycle > second->cycle) - (first->cycle < second->cycle);
}

/* Reservoir sampling, with a fixed seed so that every run times the same experiments. */
static bool read_trials(struct subject *subject, sqlite3 *database, size_t most,
                        struct error *error)
{
    unsigned short random_state[3] = {1, 2, 3};
    sqlite3_stmt *row = NULL;
    sqlite3_prepare_v2(database, "SELECT space, cycle, location, bit, outcome FROM experiments", -1,
                       &row, NULL);
    bool ok = true;
    while (ok && sqlite3_step(row) == SQLITE_ROW) {
        size_t slot = (size_t)(erand48(random_state) * (double)++subject->experiments);
        if (subject->trials.count < most)
            ok = read_trial(row, LIST_ADD(subject->trials), error);
        else if (slot < most)
            ok = read_trial(row, &subject->trials.items[slot], error);
    }
    if (sqlite3_finalize(row) != SQLITE_OK)
        return failed(error, "cannot read the experiments: %s", sqlite3_errmsg(database));
    if (!subject->trials.count)
        return bad_input(error, "the campaign ran no experiment");
    qsort(subject->trials.items, subject->trials.count, sizeof(struct trial), compare_cycles);
    return ok;
}

bool subject_init(struct subject *subject, const char *path, size_t most_trials,
                  struct error *error)
{
    sqlite3 *database = NULL;
    bool ok = (sqlite3_open_v2(path, &database, SQLITE_OPEN_READONLY, NULL) == SQLITE_OK ||
               failed(error, "cannot open %s: %s", path, sqlite3_errmsg(database))) &&
              read_campaign(subject, database, error) &&
              read_trials(subject, database, most_trials, error);
    sqlite3_close(database);
    return ok;
}

void subject_finish(struct subject *subject)
{
    free(subject->name);
    json_decref(subject->machine);
    json_decref(subject->settings);
    elf_end(subject->elf);
    buffer_finish(&subject->program);
    free(subject->trials.items);
}

/* Global symbols come last in a table, so one of them wins over local ones. */
static bool find_symbol(Elf *elf, const char *name, uint32_t *address)
{
    bool found = false;
    for (Elf_Scn *section = elf_nextscn(elf, NULL); section; section = elf_nextscn(elf, section)) {
        const Elf32_Shdr *header = elf32_getshdr(section);
        if (!header || header->sh_type != SHT_SYMTAB)
            continue;
        Elf_Data *table = elf_getdata(section, NULL);
        GElf_Sym symbol;
        for (int i = 0; gelf_getsym(table, i, &symbol); i++) {
            const char *candidate = elf_strptr(elf, header->sh_link, symbol.st_name);
            if (candidate && strcmp(candidate, name) == 0) {
                *address = (uint32_t)symbol.st_value;
                found = true;
            }
        }
    }
    return found;
}

bool subject_resolve(const struct subject *subject, const char *name, uint32_t *address,
                     struct error *error)
{
    if (find_symbol(subject->elf, name, address))
        return true;
    char *end = NULL;
    *address = (uint32_t)strtoul(name, &end, 0);
    return !*end || bad_input(error, "the program has no symbol '%s'", name);
}
