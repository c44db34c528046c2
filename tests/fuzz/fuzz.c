#include "tests/fuzz/fuzz.h"

#include <ctype.h>
#include <ftw.h>
#include <stdio.h>
#include <unistd.h>

#include "lib/file.h"
#include "lib/runtime.h"
#include "lib/text.h"

const fuzz_target fuzz_targets[] = {
    { "html", fuzz_html },
    { "http", fuzz_http },
    { "picture", fuzz_picture },
    { "plan", fuzz_plan },
    { "proposal", fuzz_proposal },
    { "ratings", fuzz_ratings },
    { "results", fuzz_results },
    { "scene", fuzz_scene },
    { "script", fuzz_script },
    { "study", fuzz_study },
    { "table", fuzz_table },
    { "workbook", fuzz_workbook },
    { 0 },
};

static char *scratch;

void fuzz_fail(const char *what, const char *file, int line)
{
    fprintf(stderr, "%s:%d: not so: %s\n", file, line, what);
    abort();
}

static int remove_entry(const char *path, const struct stat *info, int kind, struct FTW *walk)
{
    (void)info, (void)kind, (void)walk;
    return remove(path);
}

static void remove_scratch(void)
{
    nftw(scratch, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

static void enter_scratch(void)
{
    const char *given = getenv("TMPDIR");
    char *folder = ml_format("%s/moslab-fuzz-XXXXXX", given && *given ? given : "/tmp");

    REQUIRE(mkdtemp(folder) && (scratch = realpath(folder, NULL)) && chdir(scratch) == 0);
    free(folder);
    atexit(remove_scratch);
    /* So that no input starts ffmpeg. */
    setenv("PATH", scratch, true);
    ml_threads_set(1);
}

bool fuzz_run(const fuzz_target *target, const void *bytes, size_t size, ml_error *err)
{
    /* No room to spare, so that a read past the NUL is caught. */
    const ml_buffer input = { ml_alloc(size + 1, 1), size, size + 1 };
    cJSON *notes = cJSON_CreateArray();

    if (!scratch) enter_scratch();
    if (size) memcpy(input.data, bytes, size);
    *err->message = '\0';
    const bool taken = target->run(&input, notes, err);
    REQUIRE(taken || *err->message);
    cJSON_Delete(notes);
    free(input.data);
    return taken;
}

ml_buffer fuzz_part(const ml_buffer *input, int index)
{
    static const char divider[] = "\n====\n";
    const char *start = input->data, *end = start + input->size, *at = start;

    while ((at = memchr(at, '\n', (size_t)(end - at)))) {
        const char *next = ml_text_after(at, divider);
        if (next && index-- == 0) break;
        if (next) start = next;
        at = next ? next : at + 1;
    }
    const size_t size = index > 0 ? 0 : (size_t)((at ? at : end) - start);
    return (ml_buffer){ memcpy(ml_alloc(size + 1, 1), start, size), size, size + 1 };
}

ml_buffer fuzz_text_part(const ml_buffer *input, int index, ml_error *err)
{
    ml_buffer text = fuzz_part(input, index);

    if (ml_text_decode("input", &text, NULL, err) == ML_OK)
        REQUIRE(strlen(text.data) == text.size && ml_text_is_utf8(text.data, text.size) &&
                !strchr(text.data, '\r'));
    return text;
}

void fuzz_write(const char *path, const void *bytes, size_t size)
{
    ml_error err;

    unlink(path); /* some file systems sync a file that replaces another */
    REQUIRE(ml_file_write(path, bytes, size, ML_WRITE_PLAIN, &err) == ML_OK);
}

void fuzz_write_part(const char *path, const ml_buffer *input, int index)
{
    ml_buffer part = fuzz_part(input, index);

    if (part.size)
        fuzz_write(path, part.data, part.size);
    else
        unlink(path);
    ml_buffer_free(&part);
}

bool fuzz_stays_inside(const ml_buffer *input, int index)
{
    ml_error err;
    ml_buffer text = fuzz_text_part(input, index, &err);
    bool inside = !text.data || !(strstr(text.data, "..") || strstr(text.data, "\\u"));

    for (size_t i = 0; text.data && i < text.size; i++)
        if (strchr("/\\", text.data[i]))
            inside &= i > 0 && isalnum((unsigned char)text.data[i - 1]);
    ml_buffer_free(&text);
    return inside;
}
