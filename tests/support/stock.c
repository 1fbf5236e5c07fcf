#include "tests/support/stock.h"

#include "tests/support/check.h"

struct store *stock_open(const char *path, enum store_mode mode)
{
    struct error error;
    struct store *store = store_open(path, mode, &error);
    if (!store)
        give_up("%s", error.text);
    store_begin(store);
    return store;
}

void stock_commit(struct store *store)
{
    struct error error;
    if (!store_commit(store, &error))
        give_up("%s", error.text);
    store_begin(store);
}

int64_t stock_campaign(struct store *store, const char *name, enum method method)
{
    struct job job = {json_pack("{ss ss ss s{ss si sf}}", "name", name, "model", "cpu", "program",
                                "a.elf", "sampling", "method", method_names[method], "seed", 7,
                                "confidence", 0.95)};
    buffer_print(job_add_file(&job, "program"), "code");
    int64_t campaign = store_add_campaign(store, &job);
    struct survey survey = {
        .machine = json_pack("{ss s[{si si ss}] si}", "isa", "rv32im", "memory", "start", 0x10000,
                             "size", 4096, "access", "rx", "uart", 0x10000000),
    };
    assert_true(store_keep_golden(store, campaign, &(struct golden){1234, 99}, &survey));
    json_decref(survey.machine);
    job_finish(&job);
    return campaign;
}

int64_t stock_space(struct store *store, int64_t campaign, enum method method,
                    struct stratum stratum)
{
    static const struct place places[] = {{0, "zero"}, {2, "sp"}, {3, "gp"}};
    const struct space space = {"registers", stratum.size, places, COUNT_OF(places)};
    store_add_space(store, campaign, &space, &(struct evidence){method, 0.95, &stratum, 1});
    struct stored_spaces spaces = {0};
    store_load_spaces(store, campaign, &spaces);
    assert_int_equal(spaces.count, 1);
    int64_t id = spaces.items[0].id;
    stored_spaces_finish(&spaces);
    return id;
}
