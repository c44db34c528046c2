/* Rows are written here by the formats that the manual gives. */
#include "tests/support/batch.h"

#include <ftw.h>
#include <stdio.h>

#include "lib/text.h"
#include "studies/qc/results.h"

#define STEP(lines) "step\n" lines "\nend step\n"
#define PAGE STEP("text a")
#define SCALE "set answers \"1: Bad; 2: So, so; 3: Good\"\n"
#define RATE STEP("video a.mp4\nquestion q")
#define SLIDE STEP("set answermode continous\nimage a.png\nquestion q")
#define TYPE STEP("set answermode text\nquestion q")
#define QUALIFY STEP("qualification eyes")

static cJSON *definition, *runs, *notes;
static char *folder;
static ml_error error;

static int remove_entry(const char *path, const struct stat *info, int kind, struct FTW *walk)
{
    (void)info, (void)kind, (void)walk;
    return remove(path);
}

static int forget(void **state)
{
    (void)state;
    cJSON_Delete(definition);
    cJSON_Delete(runs);
    cJSON_Delete(notes);
    definition = runs = notes = NULL;
    if (folder) nftw(folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
    free(folder);
    folder = NULL;
    return 0;
}

static void define(const char *script)
{
    cJSON *files = json_of("{'media/a.mp4': '', 'media/b.mp4': '', 'media/a.png': '', "
                           "'eyes/definition.qcs': 'step\\nquestion q\\nend step\\nstep\\ntext "
                           "ok\\nend step'}");

    forget(NULL);
    notes = cJSON_CreateArray();
    if (ml_qc_define("main", &(ml_qc_script){ NULL, "a.qcs", script },
                     &(ml_qc_files){ read_from_object, object_has_medium, files, "add it" },
                     &definition, notes, &error) != ML_OK)
        fail_msg("%s", error.message);
    cJSON_Delete(files);
    folder = ml_format("%s/moslab-XXXXXX", getenv("TMPDIR") ? getenv("TMPDIR") : "/tmp");
    assert_non_null(mkdtemp(folder));
}

static void start_reading(void)
{
    cJSON_Delete(runs);
    cJSON_Delete(notes);
    runs = cJSON_CreateArray();
    notes = cJSON_CreateArray();
}

static void put(const char *batch, const char *name, const char *text)
{
    char *path = ml_format("%s/%s/workers/w/%s", folder, batch, name);

    assert_int_equal(ml_file_write(path, text, strlen(text), ML_WRITE_PLAIN, &error), ML_OK);
    free(path);
}

static ml_status read_rows(const char *rows)
{
    start_reading();
    put("main", "results.csv", rows);
    return ml_qc_read_data(definition, folder, runs, notes, &error);
}

static ml_status read_download(const char *steps, const char *rows)
{
    char *text = ml_format("Worker ID,Finished,%s\n,,\n%s", steps, rows);
    ml_status status;

    start_reading();
    assert_true(ml_qc_is_download(text));
    status = ml_qc_read_csv(definition, "r.csv", text, runs, notes, &error);
    free(text);
    return status;
}

/* The answers as "worker step=value,value step=value;next worker". */
static void assert_read(ml_status status, const char *expected)
{
    const cJSON *run, *answer, *value;
    ml_buffer summary = { 0 };

    if (status != ML_OK) fail_msg("%s", error.message);
    cJSON_ArrayForEach (run, runs) {
        const cJSON *answers = ml_json_get(run, "answers");

        ml_buffer_printf(&summary, "%s%s", summary.size ? ";" : "", ml_json_string(run, "worker"));
        cJSON_ArrayForEach (answer, answers) {
            const cJSON *values = ml_json_get(answer, "values");

            ml_buffer_printf(&summary, " %g=", ml_json_number(answer, "step"));
            cJSON_ArrayForEach (value, values) {
                ml_buffer_puts(&summary, value == values->child ? "" : ",");
                if (cJSON_IsString(value))
                    ml_buffer_puts(&summary, value->valuestring);
                else
                    ml_buffer_printf(&summary, "%g", value->valuedouble);
            }
        }
    }
    assert_string_equal(summary.data, expected);
    ml_buffer_free(&summary);
}

static void assert_refused(ml_status status, const char *reason)
{
    assert_int_equal(status, ML_INVALID);
    assert_contains(error.message, reason);
}

UNIT_TEST(rows_give_answers_and_times_and_no_address)
{
    define(SCALE PAGE STEP("") RATE PAGE);
    put("main", "meta.txt",
        "a:3:{s:9:\"useragent\";s:5:\"é\";}\";s:10:\"remoteaddr\";s:3:\"abc\";s:9:\"timestamp\";i:"
        "100;}");
    put("main", "stepId.txt", "i:3;");
    assert_int_equal(read_rows("0,103\n2,110,\"So, so\",2,a.mp4\n"), ML_OK);
    assert_json(runs, "[{'worker': 'w', 'finished': true, 'started': 100, 'answers': ["
                      "{'step': 0, 'values': {}, 'at': 103, 'seconds': 3},"
                      "{'step': 1, 'values': {'q1': 2}, 'at': 110, 'seconds': 7}]}]");
    assert_null(notes->child);
}

UNIT_TEST(every_element_with_and_without_validation)
{
#define ALL                                                                                        \
    STEP("video a.mp4 b.mp4\nquestion d\nset answermode continous\nquestion s\n"                   \
         "set answermode text\nquestion t\nset answermode strings\nquestion l")
    define(SCALE ALL "set skipvalidation false\n" ALL PAGE);
    assert_read(read_rows("0,1,Good,3,640,\"So, so\",3,\"a\nb\",x,y,z,a.mp4\n"
                          "1,2,1,1,Bad,1,7,Bad,1,true,1,t,1,x,,z\n"),
                "w 0=3,640,a\nb,x,y,z 1=1,7,t,x,z");
    assert_read(read_rows("1,2,0,0,,1000,Good,0,0,,,0,,,\n"), "w 1=");
    assert_read(read_rows("1;2;1;1;So, so;2;7;Bad;1;0;;;1;x;;;;;\n;;\n"), "w 1=2,7,x");
}

UNIT_TEST(quotes_after_backslashes)
{
    define(SCALE TYPE TYPE RATE PAGE);
    assert_read(
        read_rows("0,1,9,\"a \\\"b\\\", \"\"c\"\"\"\n1,2,3,\"c:\\\"\n2,3,\"So, so\",2,a.mp4\n"),
        "w 0=a \\\"b\\\", \"c\" 1=c:\\ 2=2");
}

UNIT_TEST(rows_of_the_forks_and_of_version_2)
{
    define(SCALE "set random\ngroup\nstep one\nvideo a.mp4 b.mp4\nquestion q\nend step\n" STEP(
        "set answermode decisions\nset answers \"l: r\"\nquestion q") "end group\n" PAGE);
    assert_read(read_rows("0,1,one,Good,3,a.mp4\n"), "w 0=3");
    put("main", "stepMap.txt", "a:3:{i:0;i:1;i:1;i:0;i:2;i:2;}");
    assert_read(read_rows("1,1,r,812\n0,2,a.mp4,b.mp4,3,Good\n"), "w 1=r 0=3");
    assert_refused(read_rows("0,2,a.mp4,b.mp4,3,Good\n1,1,r,812\n"), "order of stepMap.txt");

    define("page\nimage a.png\nset answermode continous\nvideo a.mp4\nshowtoken");
    assert_read(read_rows("0,page,1\n1,image,2,4,Good,discrete,a.png\n"
                          "2,video,3,710,Good,continous,a.mp4\n"),
                "w 0= 1=4 2=710");
}

UNIT_TEST(a_qualification_is_read_from_its_own_folder)
{
    define(SCALE PAGE QUALIFY RATE PAGE);
    put("eyes", "results.csv", "0,5,1,\"Third answer\",3\n");
    assert_read(read_rows("0,1\n1,6,1\n2,7,Bad,1,a.mp4\n"), "w 0= 1=3 3=1");
}

UNIT_TEST(rows_of_another_script_are_refused)
{
    define(SCALE RATE PAGE);
    assert_refused(read_rows("\n0,1,Good,4,a.mp4\n"), "results.csv: line 2: these are no answers");
    assert_refused(read_rows("0,1,Good,1,a.mp4\n"), "no answers to step 0");
    assert_refused(read_rows("0,1,Good,3,b.mp4\n"), "no answers to step 0");
    assert_refused(read_rows("2,1\n"), "not one of the script's steps");
    assert_refused(read_rows("0,1,\"Go"), "a quote is not closed");
    assert_read(read_rows("0,1,Fine,3,a.mp4\n0,2,Bad,1,a.mp4\n"), "w 0=3");
    assert_noted(notes, "labels are not the script's");
    assert_noted(notes, "line 2: this step was answered before");
}

UNIT_TEST(a_slider_drawn_upside_down_is_mirrored)
{
    define("set answers \"1: Bad; 2: Good\"\n" SLIDE
           "set answers \"2: Good; 1: Bad\"\n" SLIDE PAGE);
    assert_read(read_rows("0,1,900,Good\n1,2,900,Good\n"), "w 0=100 1=900");
    assert_noted(notes, "1000 minus");
}

#define FIVE "Step 1,Step 2,Step 3,Step 4,Step 5"

UNIT_TEST(a_download_is_moved_back_past_skipped_steps)
{
    define(SCALE QUALIFY STEP("") RATE RATE PAGE);
    assert_read(
        read_download(FIVE, "a,Yes,-,1,2\nb,Yes,3,1\nc,No,2\nd,No\ne,Yes,-,1\nf,Yes,1,2,3\n"),
        "a 2=1 3=2;b 2=3 3=1;c 2=2;d");
    assert_noted(notes, "worker b has 2 cells, shifted by a skipped step");
    assert_noted(notes, "worker e is left out");
    assert_noted(notes, "worker f is left out");
    assert_refused(read_download("Step 1,Step 2", "a,Yes,1\n"), "has 2 steps");
    assert_refused(read_download(FIVE, "a,Yes,7,7\n"), "no worker's row fits");
    assert_refused(read_download("Step 1 duration", ""), "import its data folder");
}

UNIT_TEST(commas_in_a_download_are_undone_only_if_certain)
{
    define(SCALE RATE TYPE RATE TYPE PAGE);
    assert_read(read_download(FIVE, "a,Yes,1,x, y\n\nz,2,\"q\nb,Yes,1,x,2,3,y\nc,Yes,3,x,1,\n"
                                    "d,No,1,x,2\n"),
                "a 0=1 1=x, y\n\nz 2=2 3=\"q;c 0=3 1=x 2=1 3=;d 0=1 1=x 2=2");
    assert_noted(notes, "worker a has 5 cells, shifted by commas");
    assert_noted(notes,
                 "worker b is left out: the row's 5 cells fit the script's steps in several");
    assert_noted(notes, "worker d did not finish");
}

UNIT_TEST(a_download_says_what_it_lacks)
{
    define(SCALE SLIDE STEP("question a\nquestion b") PAGE);
    assert_read(read_download("Step 1,Step 2,Step 3", "a,Yes,So, so,3\n"), "a 0= 1=3");
    assert_noted(notes, "slider values are not in this download");
    assert_noted(notes, "at most one answer of each step");
    /* One fork's CSV, and the sheet "results", hold the first value. */
    assert_read(read_download("Step 1,Step 2,Step 3", "a,Yes,512,Good\n"), "a 0=512 1=3");
}

#define TEST(name) cmocka_unit_test_teardown(name, forget)

RUN_UNIT_TESTS(TEST(rows_give_answers_and_times_and_no_address),
               TEST(every_element_with_and_without_validation), TEST(quotes_after_backslashes),
               TEST(rows_of_the_forks_and_of_version_2),
               TEST(a_qualification_is_read_from_its_own_folder),
               TEST(rows_of_another_script_are_refused),
               TEST(a_slider_drawn_upside_down_is_mirrored),
               TEST(a_download_is_moved_back_past_skipped_steps),
               TEST(commas_in_a_download_are_undone_only_if_certain),
               TEST(a_download_says_what_it_lacks))
