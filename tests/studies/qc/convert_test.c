#include "tests/support/batch.h"

#define STEP(lines) "step\n" lines "\nend step\n"
#define BYE STEP("text bye")

static const char files_json[] =
    "{'media/a.png': '', 'media/b.png': '', 'media/x/a.png': '', 'media/my clip.mp4': '',"
    " 'eyes/definition.qcs': 'step\\nimage a.png\\nquestion q\\nend step\\nstep\\ntext "
    "include(t)\\nend step', 'eyes/t': 'passed',"
    " 'loop/definition.qcs': 'step\\nqualification main\\nend step',"
    " 'bad/definition.qcs': '\\nstop'}";

static cJSON *definition, *notes;
static ml_error error;

static int forget(void **state)
{
    (void)state;
    cJSON_Delete(definition);
    cJSON_Delete(notes);
    definition = notes = NULL;
    return 0;
}

static ml_status try_to_define(const char *script)
{
    cJSON *files = json_of(files_json);
    ml_status status;

    forget(NULL);
    notes = cJSON_CreateArray();
    status = ml_qc_define("main", &(ml_qc_script){ NULL, "a.qcs", script },
                          &(ml_qc_files){ read_from_object, object_has_medium, files, "add it" },
                          &definition, notes, &error);
    cJSON_Delete(files);
    return status;
}

static void define(const char *script)
{
    if (try_to_define(script) != ML_OK) fail_msg("%s", error.message);
}

static void assert_refused(const char *script, const char *reason)
{
    assert_int_equal(try_to_define(script), ML_INVALID);
    assert_contains(error.message, reason);
}

static const cJSON *of_step(int index, const char *key)
{
    return ml_json_get(cJSON_GetArrayItem(ml_json_get(definition, "steps"), index), key);
}

static const cJSON *options_of(int step)
{
    return ml_json_get(of_step(step, "fields")->child, "options");
}

UNIT_TEST(a_batch_becomes_a_study_in_written_order)
{
    define("meta title T\nmeta description D\nmeta workers 12\nmeta timeout 90\nset delay 2\n"
           "set answers \"2: <b>Good</b>; 1: Bad\"\nstep one\ntitle \"A &amp; B\"\nimage a.png\n"
           "question Q\ntext <script>x</script>after\nend step\nunset all\nstep\nend step\n" BYE);
    cJSON_DeleteItemFromObject(definition, "qualitycrowd");
    assert_json(
        definition,
        "{'name': 'main', 'description': 'T: D', 'order': 'written', 'access': 'open',"
        " 'crowd': {'service': 'qualitycrowd'}, 'target': {'raters': 12},"
        " 'reservation_minutes': 1.5, 'method': 'acr',"
        " 'scale': {'levels': [{'value': 1, 'label': 'Bad'}, {'value': 2, 'label': 'Good'}]},"
        " 'stimuli': [{'name': 'a', 'file': 'a.png'}], 'steps': ["
        "{'name': 'one', 'title': 'A & B', 'delay': 2, 'stimulus': 'a', 'vote': 'q1',"
        " 'parts': [{'html': '<h1>A &amp; B</h1>'}, {'medium': 0}, {'field': 0},"
        " {'html': 'after'}], 'media': [{'file': 'a.png'}], 'fields': [{'name': 'q1',"
        " 'type': 'choice', 'required': true, 'html': 'Q', 'options': ["
        "{'value': 2, 'html': '<b>Good</b>'}, {'value': 1, 'html': 'Bad'}]}]},"
        "{'name': 'Step 3', 'kind': 'closing', 'parts': [{'html': 'bye'}], 'media': [],"
        " 'fields': []}]}");
    assert_noted(notes, "a.qcs: line 11: left out of the HTML: <script>");
}

UNIT_TEST(answers_are_split_as_people_mean_them)
{
    define("set answers \"a: 16:9 m&auml;&szlig;ig; b: <i style='color:red;clear:both'>x</i>; c:"
           "&nbsp; d;\"\n" STEP("question q") "set answers \"0: no; 0: never; 1: yes\"\n" STEP(
               "question q"));
    assert_json(options_of(0),
                "[{'value': 'a', 'html': '16:9 mäßig'},"
                " {'value': 'b', 'html': '<i style=\\'color: red; clear: both\\'>x</i>'},"
                " {'value': 'c', 'html': '\\u00a0 d'}]");
    assert_json(options_of(1), "[{'value': '0 (1)', 'html': 'no'}, {'value': '0 (2)', 'html': "
                               "'never'}, {'value': '1 (3)', 'html': 'yes'}]");
    assert_noted(notes, "the last step has a question");
    assert_refused("set answers ;\n" STEP("question q"), "line 3: \"answers\" is empty");
}

UNIT_TEST(slider_labels_follow_their_keys)
{
    define("set answermode continous\nset answers \"5: e; 4: d; 3:; 2: b; 1: a\"\n" STEP(
        "image a.png\nquestion q") "set answers \"1: low; 2: high\"\n" STEP("question q") BYE);
    assert_json(ml_json_get(definition, "method"), "'acr-continuous'");
    assert_json(ml_json_get(definition, "scale"),
                "{'min': 0, 'max': 1000, 'levels': [{'value': 100, 'label': 'a'}, {'value': 300, "
                "'label': 'b'}, {'value': 700, 'label': 'd'}, {'value': 900, 'label': 'e'}]}");
    assert_json(options_of(1), "[{'value': 0, 'html': 'low'}, {'value': 1000, 'html': 'high'}]");
    assert_noted(notes, "the other way round");
}

UNIT_TEST(texts_and_decisions)
{
    define("set skipvalidation\nset answers \"age: Age; age: Again\"\n" STEP(
        "set answermode strings\nquestion s\nset answermode text\nset width 300px\nquestion t\n"
        "unset width\nset answermode input\nquestion i\nset answermode decisions\n"
        "set answers \"l: r\"\nquestion d"));
    assert_json(
        of_step(0, "fields"),
        "[{'name': 'q1_age', 'type': 'text', 'required': false, 'html': 'Age'},"
        " {'name': 'q1_age_2', 'type': 'text', 'required': false, 'html': 'Again'},"
        " {'name': 'q2', 'type': 'paragraph', 'required': false, 'width': 300, 'html': 't'},"
        " {'name': 'q3', 'type': 'text', 'required': false, 'html': 'i'},"
        " {'name': 'q4_1', 'type': 'choice', 'required': false, 'html': '1', 'options':"
        " [{'value': 'l', 'html': 'l'}, {'value': 'r', 'html': 'r'}]}]");
    assert_json(of_step(0, "must_play"), "false");
    assert_noted(notes, "no MOS");
}

UNIT_TEST(scales_and_questions_are_never_mixed)
{
    define("set answers \"1: No; 2: Yes\"\n" STEP(
        "image b.png\nquestion Seen?") "set answers \"1: Bad; 2: Good\"\n" STEP("question Mood?")
               STEP("image a.png\nquestion Q\nimage b.png\nquestion Q")
                   STEP("question Q\nimage x/a.png b.png") STEP("image a.png\nquestion Q")
                       STEP("image a.png\nquestion Sharp?") BYE);
    assert_null(of_step(0, "vote"));
    assert_null(of_step(1, "vote"));
    assert_json(of_step(2, "stimulus"), "'a'");
    assert_json(of_step(3, "stimulus"), "'a+b'");
    assert_json(of_step(4, "stimulus"), "'a'");
    assert_json(of_step(5, "stimulus"), "'a (3)'");
    assert_noted(notes, "line 2: question 1 of this step is not on the scale");
    assert_noted(notes, "question 2 of this step is its second rating");

    define(STEP("image a.png\nquestion Q") STEP("image x/a.png\nquestion Q"));
    assert_json(ml_json_get(definition, "stimuli"),
                "[{'name': 'a', 'file': 'a.png'}, {'name': 'x/a', 'file': 'x/a.png'}]");
}

UNIT_TEST(media_are_found_behind_their_address)
{
    define(STEP("image x\\a.png\nvideo my%20clip.mp4\nset mediaurl http://old.example/qc/media/x/\n"
                "image a.png\nset videowidth 640\nvideo \"far away.mp4\"\n"
                "text \"<img src='../media/b.png' width=9><img src=http://old.example/c.png>\""));
    assert_json(of_step(0, "media"),
                "[{'file': 'x/a.png'}, {'file': 'my clip.mp4', 'width': 352, 'height': 288},"
                " {'file': 'x/a.png'}, {'url': 'http://old.example/qc/media/x/far%20away.mp4',"
                " 'type': 'video', 'width': 640, 'height': 288}, {'file': 'b.png'}]");
    assert_json(cJSON_GetArrayItem(of_step(0, "parts"), 7),
                "{'html': '<img data-medium=\\'4\\' width=\\'9\\'>'}");
    assert_noted(notes, "c.png\\\" is left out");
    assert_refused(STEP("image y/a.png"),
                   "a.qcs: line 2: the media folder has no file \"y/a.png\"");
    assert_refused(STEP("set mediaurl http://old.example\nimage c.png"),
                   "line 3: \"http://old.examplec.png\" is no address");
    assert_refused(STEP("image ../a.png"), "has no file");
    assert_refused(STEP("set mediaurl /q1/\nimage a.png\nset mediaurl /q2/\nimage a.png"),
                   "line 5: both /q1/a.png and /q2/a.png would be");
}

UNIT_TEST(qualifications_are_inlined)
{
    define(STEP("qualification eyes") STEP("qualification eyes") BYE);
    assert_int_equal(cJSON_GetArraySize(ml_json_get(definition, "steps")), 3);
    assert_json(of_step(0, "once"), "'eyes'");
    assert_null(of_step(0, "vote"));
    assert_json(of_step(1, "parts"), "[{'html': 'passed'}]");
    assert_null(of_step(1, "kind"));
    assert_null(of_step(2, "once"));
    assert_refused(STEP("qualification gone"), "a.qcs: line 2: the qualification batch \"gone\"");
    assert_refused(STEP("qualification ../eyes"), "is no name of a batch");
    assert_refused(STEP("qualification loop"), "loop/definition.qcs: line 2: the batch \"main\"");
    assert_refused(STEP("qualification bad"), "bad/definition.qcs: line 2: unknown command");
    assert_refused(STEP(""), "no step that shows anything");
}

UNIT_TEST(version_2_rates_on_its_own_default_scale)
{
    define("set question Q\nimage a.png\nshowtoken");
    assert_int_equal(cJSON_GetArraySize(options_of(0)), 5);
    assert_json(of_step(0, "stimulus"), "'a'");
    assert_json(of_step(1, "kind"), "'closing'");
}

#define TEST(name) cmocka_unit_test_teardown(name, forget)

RUN_UNIT_TESTS(TEST(a_batch_becomes_a_study_in_written_order),
               TEST(answers_are_split_as_people_mean_them), TEST(slider_labels_follow_their_keys),
               TEST(texts_and_decisions), TEST(scales_and_questions_are_never_mixed),
               TEST(media_are_found_behind_their_address), TEST(qualifications_are_inlined),
               TEST(version_2_rates_on_its_own_default_scale))
