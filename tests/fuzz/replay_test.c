/* Replays inputs/TARGET/. A file called good-* must be taken, and one called bad-* refused. */
#include "tests/support/unit.h"

#include "lib/file.h"
#include "lib/folder.h"
#include "lib/text.h"
#include "tests/fuzz/fuzz.h"

static char *inputs;

static void replay(void **state)
{
    const fuzz_target *target = *state;
    char *folder = ml_format("%s/%s", inputs, target->name);
    ml_file_list files;
    ml_error err;

    assert_int_equal(ml_folder_list(folder, 1000, &files, &err), ML_OK);
    assert_true(files.count > 0);
    for (size_t i = 0; i < files.count; i++) {
        char *path = ml_format("%s/%s", folder, files.paths[i]);
        ml_buffer bytes = { 0 };

        assert_int_equal(ml_file_read(path, ML_MIB, &bytes, &err), ML_OK);
        const bool taken = fuzz_run(target, bytes.data, bytes.size, &err);
        if (!ml_text_after(files.paths[i], taken ? "good-" : "bad-"))
            fail_msg("%s: %s", path, taken ? "taken" : err.message);
        ml_buffer_free(&bytes);
        free(path);
    }
    ml_file_list_free(&files);
    free(folder);
}

int main(void)
{
    struct CMUnitTest tests[32];
    size_t count = 0;
    ml_error err;

    if (ml_runtime_init(&err) != ML_OK || !(inputs = realpath("tests/fuzz/inputs", NULL)))
        fuzz_fail("this runs in the top folder of the source", __FILE__, __LINE__);
    for (const fuzz_target *target = fuzz_targets; target->name; target++)
        tests[count++] = (struct CMUnitTest){ target->name, replay, NULL, NULL, (void *)target };
    return _cmocka_run_group_tests("replay", tests, count, NULL, NULL);
}
