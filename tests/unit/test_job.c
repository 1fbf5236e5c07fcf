/* A job survives its encoding, and a damaged encoding is noticed. */
#include "common/job.h"
#include "tests/support/check.h"

static struct buffer encode(const char *settings, const char *program)
{
    struct job job = {json_loads(settings, 0, NULL), .engine = ENGINE_PLAIN};
    if (program)
        buffer_print(job_add_file(&job, "program"), "%s", program);
    struct buffer encoded = {0};
    job_encode(&job, &encoded);
    job_finish(&job);
    return encoded;
}

static uint64_t id_of(const char *settings, const char *program)
{
    struct buffer encoded = encode(settings, program);
    uint64_t id = job_id(buffer_span(&encoded));
    buffer_finish(&encoded);
    return id;
}

static void a_job_comes_back_whole(void **state)
{
    (void)state;
    struct buffer encoded = encode("{\"seed\": 9007199254740993}", "code");
    struct job job = {0};
    assert_true(job_decode(&job, buffer_span(&encoded)));
    assert_int_equal(json_integer_value(json_object_get(job.settings, "seed")), 9007199254740993);
    assert_int_equal(job.engine, ENGINE_PLAIN);
    assert_string_equal(buffer_text(job_file(&job, "program")), "code");
    assert_null(job_file(&job, "network"));
    job_finish(&job);
    buffer_finish(&encoded);
}

static void an_encoding_that_ends_inside_a_part_is_refused(void **state)
{
    (void)state;
    struct buffer encoded = encode("{}", "code"), without_files = encode("{}", NULL);
    for (size_t size = 0; size < encoded.size; size++) {
        struct job job = {0};
        assert_int_equal(job_decode(&job, (struct span){encoded.bytes, size}),
                         size == without_files.size);
        job_finish(&job);
    }
    buffer_finish(&encoded);
    buffer_finish(&without_files);
}

static void the_id_follows_the_content_and_not_the_order_of_keys(void **state)
{
    (void)state;
    uint64_t id = id_of("{\"a\": 1, \"b\": 2}", "code");
    assert_int_equal(id_of("{\"b\": 2, \"a\": 1}", "code"), id);
    assert_int_not_equal(id_of("{\"a\": 1, \"b\": 3}", "code"), id);
    assert_int_not_equal(id_of("{\"a\": 1, \"b\": 2}", "coda"), id);
}

static void digests_are_those_of_xxh128sum(void **state)
{
    (void)state;
    struct digest empty = digest_of(span_of_text(""));
    assert_string_equal(empty.text, "99aa06d3014798d86001c324468d497f");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_job_comes_back_whole),
        cmocka_unit_test(an_encoding_that_ends_inside_a_part_is_refused),
        cmocka_unit_test(the_id_follows_the_content_and_not_the_order_of_keys),
        cmocka_unit_test(digests_are_those_of_xxh128sum),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
