/* QualityCrowd2's .xlsx download: an archive, or its XML files as parts, since few changes to an
 * archive get past its checksums. */
#include <zip.h>

#include "lib/file.h"
#include "lib/workbook.h"
#include "studies/qc/results.h"
#include "tests/fuzz/fuzz.h"

static char script[] = "set answers \"1: Bad; 2: So, so; 3: Good\"\n"
                       "step\nimage a.png\nquestion q\nend step\n"
                       "step\nset answermode continous\nimage b.png\nquestion q\nend step\n"
                       "step\nset answermode text\nquestion q\nend step\n"
                       "step\ntext bye\nend step\n";

static ml_buffer pack(const ml_buffer *input)
{
    static const char *const names[] = { "xl/workbook.xml",
                                         "xl/_rels/workbook.xml.rels",
                                         "xl/sharedStrings.xml",
                                         "xl/a.xml",
                                         "xl/b.xml",
                                         "xl/c.xml" };
    zip_source_t *packed = zip_source_buffer_create(NULL, 0, false, NULL);
    zip_t *archive = zip_open_from_source(packed, ZIP_TRUNCATE, NULL);
    ml_buffer bytes = { 0 };
    char piece[4096];

    zip_source_keep(packed);
    for (int i = 0; i < (int)ML_COUNT(names); i++) {
        ml_buffer part = fuzz_part(input, i);
        if (!part.size) ml_buffer_free(&part); /* libzip would not */
        zip_file_add(archive, names[i], zip_source_buffer(archive, part.data, part.size, true), 0);
        zip_set_file_compression(archive, (zip_uint64_t)i, ZIP_CM_STORE, 0);
    }
    REQUIRE(zip_close(archive) == 0 && zip_source_open(packed) == 0);
    for (zip_int64_t size; (size = zip_source_read(packed, piece, sizeof piece)) > 0;)
        ml_buffer_add(&bytes, piece, (size_t)size);
    zip_source_close(packed);
    zip_source_free(packed);
    return bytes;
}

bool fuzz_workbook(const ml_buffer *input, cJSON *notes, ml_error *err)
{
    static ml_study study;
    ml_buffer bytes = ml_is_workbook(input) ? fuzz_part(input, 0) : pack(input);
    cJSON *runs = cJSON_CreateArray();

    if (!study.definition)
        REQUIRE(fuzz_define(&(ml_buffer){ script, strlen(script), 0 }, &study, notes, err));
    const bool taken =
        ml_qc_read_workbook(study.definition, "input", &bytes, runs, notes, err) == ML_OK;
    if (taken) fuzz_check_runs(&study, runs);
    cJSON_Delete(runs);
    ml_buffer_free(&bytes);
    return taken;
}
