#include "tests/support/batch.h"

#include "lib/text.h"

typedef struct {
    ml_status status;
    cJSON *batch, *notes;
    ml_error err;
} outcome;

static outcome compile(const char *script, cJSON *files)
{
    outcome o = { .notes = cJSON_CreateArray() };
    ml_buffer text = { 0 };

    ml_buffer_puts(&text, script);
    assert_int_equal(ml_text_decode("a.qcs", &text, NULL, &o.err), ML_OK);
    o.status = ml_qc_compile(&(ml_qc_script){ NULL, "a.qcs", text.data },
                             &(ml_qc_files){ read_from_object, object_has_medium, files, "add it" },
                             &o.batch, o.notes, &o.err);
    ml_buffer_free(&text);
    return o;
}

static void release(outcome *o)
{
    cJSON_Delete(o->batch);
    cJSON_Delete(o->notes);
}

/* The steps as "arguments,of,elements;next step", or the error. */
static void assert_gives(const outcome *o, const char *expected)
{
    const cJSON *steps = ml_json_get(o->batch, "steps"), *step, *element, *argument;
    ml_buffer summary = { 0 };

    if (o->status != ML_OK) {
        if (!ml_text_after(expected, "line ")) fail_msg("%s", o->err.message);
        assert_non_null(ml_text_after(o->err.message, "a.qcs: line "));
        assert_contains(o->err.message, expected);
        return;
    }
    cJSON_ArrayForEach (step, steps) {
        const cJSON *elements = ml_json_get(step, "elements");
        const char *between = "";

        ml_buffer_puts(&summary, step == steps->child ? "" : ";");
        cJSON_ArrayForEach (element, elements) {
            const cJSON *arguments = ml_json_get(element, "arguments");

            cJSON_ArrayForEach (argument, arguments) {
                ml_buffer_printf(&summary, "%s%s", between, argument->valuestring);
                between = ",";
            }
        }
    }
    assert_string_equal(summary.data ? summary.data : "", expected);
    ml_buffer_free(&summary);
}

static void check_all(const char *const (*cases)[2], size_t count)
{
    cJSON *files = json_of("{'a.html': 'A', 'p/b.html': 'B', 'empty': ''}");

    for (size_t i = 0; i < count; i++) {
        outcome o = compile(cases[i][0], files);

        assert_gives(&o, cases[i][1]);
        release(&o);
    }
    cJSON_Delete(files);
}

/* Takes out what the probes do not record. */
static void strip(cJSON *json)
{
    const cJSON *properties = ml_json_get(json, "properties");

    cJSON_DeleteItemFromObjectCaseSensitive(json, "line");
    if (properties && !properties->child) cJSON_DeleteItemFromObject(json, "properties");
    for (cJSON *child = json->child; child; child = child->next)
        strip(child);
}

/* What a probe's text asks for in place of the recorded outcome, and the one extension. */
static const char *const mended[][2] = {
    { "error-two-images", "a.png,b.png" },
    { "error-macro-uses-earlier-macro", "I" },
    { "error-cr-line-ends", "a" },
    { "error-bom", "a" },
    { "error-space-on-last-line", "a" },
    { "hash-in-quotes", "Clip #3 of 9" },
    { "var-prefix", "high" },
    { "delay-inside-step", "a" },
    { "skipvalidation-false", "a" },
    { "include-missing", "line 2: include(gone.html): the batch's folder has no such file" },
    { "element-outside-step", "line 4: \"text\" is outside a step" },
    { "unclosed-step", "line 1: this step is not closed" },
    { "stray-end", "line 3: \"end banana\" does not match the step of line 1" },
    { "error-nested-for", "1x;1y;2x;2y" },
};

static void check_probe(const cJSON *probe)
{
    const char *name = ml_json_string(probe, "name"), *expected = NULL;
    outcome o = compile(ml_json_string(probe, "script"), ml_json_get(probe, "files"));
    const cJSON *steps = ml_json_get(o.batch, "steps"), *meta = ml_json_get(o.batch, "meta");

    for (size_t i = 0; i < ML_COUNT(mended); i++)
        if (strcmp(mended[i][0], name) == 0) expected = mended[i][1];
    if (!expected && ml_json_get(probe, "quirk")) fail_msg("%s has no expectation", name);
    if (!expected && ml_json_flag(probe, "error")) expected = "line ";
    if (expected) {
        assert_gives(&o, expected);
    } else {
        if (o.status != ML_OK) fail_msg("%s: %s", name, o.err.message);
        strip(o.batch);
        if (!cJSON_Compare(steps, ml_json_get(probe, "steps"), true) ||
            (ml_json_get(probe, "meta") ? !cJSON_Compare(meta, ml_json_get(probe, "meta"), true)
                                        : meta->child != NULL))
            fail_msg("%s gives %s", name, ml_json_text(o.batch, ML_JSON_COMPACT));
    }
    if (strcmp(name, "delay-inside-step") == 0) {
        assert_noted(o.notes, "line 2: \\\"delay\\\" is ignored");
        assert_noted(o.notes, "line 3: \\\"skipvalidation\\\" is ignored");
    }
    if (strcmp(name, "skipvalidation-false") == 0)
        assert_false(
            ml_qc_is_on(ml_json_get(ml_json_get(steps->child, "properties"), "skipvalidation")));
    release(&o);
}

UNIT_TEST(probes_of_the_original_compiler)
{
    const char *data = getenv("MOSLAB_TEST_DATA");
    char *path = ml_format("%s/qc-script/probes.json", data ? data : "../shared/data");
    cJSON *probes = NULL, *probe;
    bool present = ml_is_file(path);
    ml_error err;

    if (present) assert_int_equal(ml_json_read(path, &probes, NULL, &err), ML_OK);
    free(path);
    if (!present) skip();
    assert_true(cJSON_GetArraySize(probes) > (int)ML_COUNT(mended));
    cJSON_ArrayForEach (probe, probes)
        check_probe(probe);
    cJSON_Delete(probes);
}

#define STEP(lines) "step\n" lines "\nend step\n"
#define TWO "list two\n1\n2\nend list\n"

UNIT_TEST(words_and_comments)
{
    static const char *const cases[][2] = {
        { STEP("text \"<font color=\"\"#f00\"\">\" # \"red"), "<font color=\"#f00\">" },
        { STEP("text 5\"# inches"), "5\"" },
        { STEP("text \"a\\\" # b\"#c"), "a\\\" # b" },
        { STEP("image \"a\\\\\" b"), "a\\\\,b" },
        { STEP("\"text\" \""), "" },
    };

    check_all(cases, ML_COUNT(cases));
}

UNIT_TEST(the_longest_name_wins_among_all_kinds)
{
    static const char *const cases[][2] = {
        { TWO "var img a\nfor i in two\n" STEP("image $img$i_x") "end for", "a1_x;a2_x" },
        { TWO "macro m\nM\nend macro\nfor mm in two\n" STEP("text $m$mm") "end for", "M1;M2" },
        { "macro a\nA\nend macro\nmacro ab\nB\nend macro\n" STEP("text $ab$ac"), "BAc" },
        { TWO "var v1 a\nvar v2 b\nfor i in two\n" STEP("text $v$i") "end for", "a;b" },
        { "var ask \"Rate $what\"\nvar what this\n" STEP("text $ask"), "Rate this" },
        { "var a $a$a\n" STEP("text $a"), "$a$a" },
        { TWO "macro x\ntext $x\nend macro\n" STEP("for x in two\n$x\nend for"), "1,2" },
    };

    check_all(cases, ML_COUNT(cases));
}

UNIT_TEST(loops_nest_and_macros_hold_anything)
{
    static const char *const cases[][2] = {
        { TWO
          "list l\n$i.a\nend list\n" STEP("for i in two\nfor j in l\ntext $j\nend for\nend for"),
          "1.a,2.a" },
        { TWO "list l\ntwo\nend list\n" STEP("for i in l\nfor i in $i\ntext $i\nend for\nend for"),
          "1,2" },
        { "macro m\n" TWO "for i in two\ntext $i\nend for\nend macro\n" STEP("$m"), "1,2" },
        { "macro m\na\ntext b\nend macro\nmacro e\nend macro\n" STEP("title $e $m!\n$e"), "a,b!" },
    };

    check_all(cases, ML_COUNT(cases));
}

UNIT_TEST(errors_name_their_line)
{
    static const char *const cases[][2] = {
        { "\n# a\nstep\n\ntxet a", "line 5: unknown command \"txet\"" },
        { "macro m\n\ntext a b\nend macro\n" STEP("$m"), "line 3: too many arguments" },
        { "macro m\ntext\nend macro\n" STEP("$m"), "line 2: too few arguments in: text; write text "
                                                   "TEXT (in a macro used on line 5)" },
        { "list l\na b\nend list\nfor x in l\n" STEP("text $x") "end for",
          "line 6: too many arguments in: text a b" },
        { "macro a\n$b\nend macro\nmacro b\n$a\nend macro\n$a", "line 5: the macro \"a\" uses" },
        { STEP("$gone"), "line 2: unknown macro \"gone\"" },
        { STEP("text a") "step\ntext b", "line 4: this step is not closed" },
        { STEP("text a") "end step", "line 4: \"end step\" closes nothing" },
        { "group\n" STEP("text a"), "line 1: this group is not closed" },
        { "group\ngroup", "line 1: this group is not closed" },
        { "group\nstep\nend group", "line 3: \"end group\" does not match the step of line 2" },
        { "\nlist l\na", "line 2: this list is not closed" },
        { "macro a\nmacro b\nend macro", "line 1: this macro is not closed" },
        { TWO "for x in two", "line 5: this loop is not closed" },
        { TWO "for x in tow\nend for", "line 5: unknown list \"tow\"" },
        { "for x\nend for", "line 1: a loop is written" },
        { "end for", "line 1: \"end for\" closes nothing" },
        { "list\nend list", "line 1: \"list\" needs a name" },
    };

    check_all(cases, ML_COUNT(cases));
}

UNIT_TEST(includes_stay_in_the_folder)
{
    static const char *const cases[][2] = {
        { STEP("text include(p\\b.html)\ntext \"include( ./p/../a.html )\""), "B,A" },
        { STEP("text include(empty)\ntext include()"), ",include()" },
        { STEP("text include(../a.html)"), "line 2: include(../a.html): only files in" },
        { STEP("text include(p\\..\\..\\a.html)"), "line 2: include(p\\..\\..\\a.html): only" },
        { STEP("text include(/a.html)"), "line 2: include(/a.html): only files in" },
        { STEP("text include(C:\\a.html)"), "line 2: include(C:\\a.html): only files in" },
    };

    check_all(cases, ML_COUNT(cases));
}

static void assert_refused(ml_buffer *script, const char *reason)
{
    outcome o = compile(script->data, NULL);

    assert_int_equal(o.status, ML_INVALID);
    assert_contains(o.err.message, reason);
    release(&o);
    ml_buffer_free(script);
}

UNIT_TEST(runaway_expansion_is_refused)
{
    ml_buffer script = { 0 };

    for (int i = 10; i < 40; i++)
        ml_buffer_printf(&script, "macro m%d\n$m%d$m%d\nend macro\n", i, i + 1, i + 1);
    ml_buffer_puts(&script, "macro m40\nend macro\n$m10");
    assert_refused(&script, "grows past");

    ml_buffer_puts(&script, "var a x\n");
    for (int i = 0; i < 60; i++)
        ml_buffer_puts(&script, "var a $a$a\n");
    assert_refused(&script, "grows past");

    for (int steps = 0; steps < 2; steps++) {
        ml_buffer_puts(&script, TWO);
        for (int i = 0; i < 60; i++)
            ml_buffer_printf(&script, "%s%s\n", steps && i == 30 ? STEP("") : "",
                             i < 30 ? "for x in two" : "end for");
        assert_refused(&script, steps ? "more than 10000 steps" : "grows past");
    }
}

UNIT_TEST(groups_have_a_scope_and_shuffle_if_asked)
{
    outcome o = compile("set random\ngroup a\nvar v in\n" STEP("text $v")
                            STEP("") "end group\n" STEP("text $v") "set random false\ngroup\n" STEP(
                                "") "end group\n"
                                    "group\n" STEP("") "set random true\nend group\n",
                        NULL);
    const cJSON *steps = ml_json_get(o.batch, "steps");
    static const int groups[] = { 1, 1, 0, 0, 2 };

    assert_gives(&o, "in;;$v;;");
    for (int i = 0; i < 5; i++) {
        const cJSON *group = ml_json_get(cJSON_GetArrayItem(steps, i), "group");

        assert_int_equal(group ? group->valueint : 0, groups[i]);
    }
    release(&o);
}

UNIT_TEST(version_2_has_a_step_for_each_command)
{
    static const char *const cases[][2] = {
        { "set title T\nset text include(a.html)\npage\nunset text\nset question Q\nvideo a b\n"
          "question\nqualification q\nunset all\nshowtoken",
          "T,A;T,a,b,Q;T,Q;q;" },
        { "page\ntext a", "line 2: unknown command \"text\"" },
        { "image a.png", "line 1: \"image\" is outside a step" },
    };

    check_all(cases, ML_COUNT(cases));
}

RUN_UNIT_TESTS(cmocka_unit_test(probes_of_the_original_compiler),
               cmocka_unit_test(words_and_comments),
               cmocka_unit_test(the_longest_name_wins_among_all_kinds),
               cmocka_unit_test(loops_nest_and_macros_hold_anything),
               cmocka_unit_test(errors_name_their_line),
               cmocka_unit_test(includes_stay_in_the_folder),
               cmocka_unit_test(runaway_expansion_is_refused),
               cmocka_unit_test(groups_have_a_scope_and_shuffle_if_asked),
               cmocka_unit_test(version_2_has_a_step_for_each_command))
