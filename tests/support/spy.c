#include "tests/support/spy.h"

#include <errno.h>
#include <sys/mman.h>

#include "tests/support/check.h"
#include "worker/models/cpu/fast/journey.h"
#include "worker/models/cpu/fast/loop.h"
#include "worker/models/cpu/native/translation.h"

#define INTERCEPT(name)                                           \
    extern __typeof__(name) real_##name __asm__("__real_" #name); \
    extern __typeof__(name) spy_##name __asm__("__wrap_" #name)

INTERCEPT(mmap64);
INTERCEPT(mprotect);
INTERCEPT(translation_enter);
INTERCEPT(journey_run);
INTERCEPT(variants_become);
INTERCEPT(solo_conclude);
INTERCEPT(runner_conclude);
INTERCEPT(loop_foretell);

struct spy spy;
static bool in_solo_run;

static bool permits(int rights)
{
    if (!(rights & PROT_EXEC))
        return true;
    assert_false(rights & PROT_WRITE);
    if (spy.refuses_executable_memory) {
        errno = EACCES;
        return false;
    }
    spy.executable_mappings++;
    return true;
}

void *spy_mmap64(void *address, size_t size, int rights, int flags, int file, off64_t offset)
{
    return permits(rights) ? real_mmap64(address, size, rights, flags, file, offset) : MAP_FAILED;
}

int spy_mprotect(void *address, size_t size, int rights)
{
    return permits(rights) ? real_mprotect(address, size, rights) : -1;
}

uint64_t spy_translation_enter(const struct translation *translation, const uint8_t *block,
                               uint64_t budget)
{
    uint64_t left = real_translation_enter(translation, block, budget);
    spy.translated_cycles += budget - left;
    return left;
}

void spy_journey_run(struct convoy *convoy, uint32_t first, uint32_t count, uint64_t halt)
{
    spy.journeys++;
    real_journey_run(convoy, first, count, halt);
}

void spy_variants_become(struct variants *variants, uint32_t number, uint64_t cycle,
                         const struct patch *patches, uint32_t count)
{
    size_t before = variants->all.count;
    real_variants_become(variants, number, cycle, patches, count);
    spy.shared_variants += variants->all.count == before;
}

enum ending spy_solo_conclude(struct solo *solo)
{
    spy.solo_runs++;
    in_solo_run = true;
    enum ending ending = real_solo_conclude(solo);
    in_solo_run = false;
    return ending;
}

enum ending spy_runner_conclude(struct runner *runner)
{
    spy.runs_to_the_end += in_solo_run;
    return real_runner_conclude(runner);
}

bool spy_loop_foretell(struct code *code, uint64_t cycle_limit, unsigned effort,
                       enum ending *ending, uint64_t *steps)
{
    bool found = real_loop_foretell(code, cycle_limit, effort, ending, steps);
    spy.proofs += found;
    return found;
}
