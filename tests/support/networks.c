#include "tests/support/networks.h"

#include <inttypes.h>

#include "common/file.h"
#include "tests/support/check.h"
#include "worker/models/npu/fast.h"
#include "worker/models/npu/spaces.h"

static const char *const switches[] = {"", "avx512", "avx2"};

bool network_try(struct rig *rig, struct span network, struct span inputs, json_t *keys,
                 enum engine_kind engine)
{
    *rig = (struct rig){.job.engine = engine};
    rig->job.settings =
        rig_keys("{'model': 'npu', 'network': 'a.tflite', 'inputs': 'a.npy',"
                 " 'machine': {'macs': 32}, 'outcomes': {'hang_after': 3},"
                 " 'faults': {'spaces': ['flip-flops', 'weights', 'activations']}}");
    json_object_update_recursive(rig->job.settings, keys);
    json_decref(keys);
    buffer_append(job_add_file(&rig->job, "network"), network.bytes, network.size);
    buffer_append(job_add_file(&rig->job, "inputs"), inputs.bytes, inputs.size);
    return subject_init(&rig->subject, &rig->job, NULL, &rig->error) &&
           rig->subject.model->survey(rig->subject.target, NULL, &rig->survey, &rig->error);
}

void network_open(struct rig *rig, const char *network, const char *inputs, unsigned macs,
                  enum engine_kind engine)
{
    struct buffer files[2] = {0};
    if (!file_read(network, JOB_FILE_LIMIT, &files[0], &rig->error) ||
        !file_read(inputs, JOB_FILE_LIMIT, &files[1], &rig->error) ||
        !network_try(rig, buffer_span(&files[0]), buffer_span(&files[1]),
                     json_pack("{s{si}}", "machine", "macs", (int)macs), engine))
        give_up("%s", rig->error.text);
    buffer_finish(&files[0]);
    buffer_finish(&files[1]);
}

struct word network_draw(const struct rig *rig, unsigned space, size_t block, struct dice *dice)
{
    const struct space *about = &rig->survey.spaces[space];
    uint64_t position = (uint64_t)dice_bits(dice) << 32;
    position = (position | dice_bits(dice)) %
               (about->block_count ? about->blocks[block].size : about->size);
    for (size_t i = 0; i < block; i++)
        position += about->blocks[i].size;
    struct word word = rig->subject.model->word_at(rig->subject.target, space, position);
    word.bits = 1U << (position - word.offset);
    return word;
}

static enum ending compare_engines(const struct npu_target *target, struct npu_fast *const *engines,
                                   uint8_t *memory, unsigned space, struct word word)
{
    struct flip flip = npu_flip_at(target, space, word.cycle, word.location, lowest_bit(word.bits));
    struct accelerator plain, fast;
    npu_reset(target, flip.input, memory, &plain);
    accelerator_run(&plain, flip.cycle, NULL);
    accelerator_flip(&plain, &flip);
    accelerator_run(&plain, target->cycle_limit, NULL);
    enum ending ending = npu_judge(target, flip.input, &plain);
    for (size_t i = 0; i < COUNT_OF(switches); i++) {
        npu_fast_run(engines[i], &flip, &fast, NULL);
        if (npu_judge(target, flip.input, &fast) != ending ||
            (ending != ENDING_HANG &&
             (fast.cycle != plain.cycle ||
              memcmp(fast.memory, memory, target->network.activations_size) != 0)))
            give_up("without '%s': space %u, cycle %" PRIu64 ", location %" PRIu64 ", bit %u",
                    switches[i], space, word.cycle, word.location, flip.bit);
    }
    return ending;
}

uint32_t assert_engines_agree(const struct rig *rig, size_t faults_each)
{
    const struct npu_target *target = rig->subject.target;
    struct npu_fast *engines[COUNT_OF(switches)];
    for (size_t i = 0; i < COUNT_OF(switches); i++) {
        setenv("UPSET_WITHOUT", switches[i], true);
        engines[i] = npu_fast_create(target);
    }
    unsetenv("UPSET_WITHOUT");
    uint8_t *memory = allocate(target->network.memory_size, 1);
    struct dice dice = {target->network.cycles};
    uint32_t seen = 0;
    for (unsigned space = 0; space < rig->survey.space_count; space++)
        for (size_t block = 0; !block || block < rig->survey.spaces[space].block_count; block++)
            for (size_t i = 0; i < faults_each; i++)
                seen |= 1U << compare_engines(target, engines, memory, space,
                                              network_draw(rig, space, block, &dice));
    for (size_t i = 0; i < COUNT_OF(switches); i++)
        npu_fast_destroy(engines[i]);
    free(memory);
    return seen;
}
