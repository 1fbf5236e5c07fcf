#include "worker/models/cpu/scope.h"

#include <stdlib.h>

#include "common/setting.h"

static bool read_bound(const struct board *board, const json_t *settings, const char *key,
                       uint64_t *bound, struct error *error)
{
    const char *name = setting_text(settings, key);
    uint32_t address = 0;
    if (name && !program_resolve(&board->program, name, &address, error)) {
        error_prefix(error, "%s", key);
        return false;
    }
    *bound = name ? address : NO_ADDRESS;
    return true;
}

bool scope_init(struct scope *scope, const struct board *board, const json_t *settings,
                struct error *error)
{
    return read_bound(board, settings, "faults.window.from", &scope->from, error) &&
           read_bound(board, settings, "faults.window.to", &scope->to, error);
}

void scope_finish(struct scope *scope)
{
    struct filter *filters[] = {&scope->pcs, &scope->bytes, &scope->registers};
    for (size_t i = 0; i < COUNT_OF(filters); i++) {
        free(filters[i]->included.items);
        free(filters[i]->excluded.items);
    }
}
