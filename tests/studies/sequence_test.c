#include "tests/support/unit.h"

#include "lib/random.h"
#include "studies/sequence.h"

/* A stimulus for each letter, which is its content; capitals also stabilize. */
static ml_study study_of(const char *letters)
{
    cJSON *definition = cJSON_Parse("{\"name\": \"s\", \"method\": \"acr\", \"stimuli\": [], "
                                    "\"stabilization\": [], \"training\": [{\"file\": \"t\"}]}");
    ml_study study;
    ml_error err;

    for (int i = 0; letters[i]; i++) {
        cJSON *stimulus = ml_json_add_row(ml_json_get(definition, "stimuli"));
        char *file = ml_format("%d", i), content[] = { (char)(letters[i] | ' '), '\0' };
        cJSON_AddStringToObject(stimulus, "file", file);
        cJSON_AddStringToObject(stimulus, "content", content);
        if (letters[i] < 'a')
            cJSON_AddItemToArray(ml_json_get(definition, "stabilization"),
                                 cJSON_CreateString(file));
        free(file);
    }
    assert_int_equal(ml_study_parse(definition, 1, &study, &err), ML_OK);
    return study;
}

enum { FIRST_RATED = 2, MOST = 16 };

static int length_of(const ml_study *study)
{
    return FIRST_RATED + study->stabilization_count + study->stimulus_count;
}

static int repeats_in(const ml_study *study, const ml_step *steps)
{
    int repeats = 0;
    for (int i = FIRST_RATED + 1; i < length_of(study); i++)
        repeats += study->items[steps[i].item].content_number ==
                   study->items[steps[i - 1].item].content_number;
    return repeats;
}

/* By trying every order of contents. left[0] is the stabilization phase, left[1] the test. */
static int fewest_repeats(int left[2][3], int previous)
{
    int *phase = left[left[0][0] + left[0][1] + left[0][2] == 0], best = INT32_MAX;

    for (int content = 0; content < 3; content++) {
        if (phase[content] == 0) continue;
        phase[content]--;
        int repeats = (content == previous) + fewest_repeats(left, content);
        phase[content]++;
        best = ML_MIN(best, repeats);
    }
    return best == INT32_MAX ? 0 : best;
}

static void assert_complete(const ml_study *study, const ml_step *steps)
{
    const int test_start = FIRST_RATED + study->stabilization_count;
    int seen[MOST] = { 0 };

    assert_int_equal(steps[0].phase, ML_PHASE_INSTRUCTIONS);
    assert_int_equal(steps[1].phase, ML_PHASE_TRAINING);
    for (int i = FIRST_RATED; i < length_of(study); i++) {
        assert_int_equal(steps[i].phase, i < test_start ? ML_PHASE_STABILIZATION : ML_PHASE_TEST);
        seen[steps[i].item] += i < test_start ? 10 : 1;
    }
    for (int item = 0; item < study->stimulus_count; item++)
        assert_int_equal(seen[item], study->items[item].stabilizes ? 11 : 1);
}

UNIT_TEST(contents_repeat_only_as_often_as_they_must)
{
    ml_random random = ml_random_stream(4, 0);

    for (int design = 0; design < 400; design++) {
        char letters[MOST] = { 0 };
        int counts[2][3] = { { 0 } };
        for (int i = 1 + ml_random_below(&random, 8); i-- > 0;) {
            int content = ml_random_below(&random, 1 + design % 3),
                stabilizes = ml_random_below(&random, 3) == 0;
            letters[i] = (char)((stabilizes ? 'A' : 'a') + content);
            counts[0][content] += stabilizes;
            counts[1][content]++;
        }
        ml_study study = study_of(letters);
        const int fewest = fewest_repeats(counts, ML_NONE);
        for (uint64_t seed = 0; seed < 10; seed++) {
            ml_step *steps = ml_sequence_plan(&study, NULL, NULL, seed).steps;
            assert_complete(&study, steps);
            if (repeats_in(&study, steps) != fewest)
                fail_msg("%s: %d repeats, not %d", letters, repeats_in(&study, steps), fewest);
            free(steps);
        }
        ml_study_free(&study);
    }
}

UNIT_TEST(no_picture_shows_twice_running)
{
    ml_study study = study_of("AAa");

    for (uint64_t seed = 0; seed < 200; seed++) {
        ml_step *steps = ml_sequence_plan(&study, NULL, NULL, seed).steps;
        assert_int_not_equal(steps[FIRST_RATED + 1].item, steps[FIRST_RATED + 2].item);
        free(steps);
    }
    ml_study_free(&study);
}

UNIT_TEST(every_stimulus_is_as_likely_at_every_position)
{
    enum { STIMULI = 12, RATERS = 12000 };
    ml_study study = study_of("aaaabbbbcccc");
    int counts[STIMULI][STIMULI] = { { 0 } };
    double chi_square = 0;

    for (int rater = 1; rater <= RATERS; rater++) {
        ml_step *steps =
            ml_sequence_plan(&study, NULL, NULL, ml_sequence_seed(study.seed, rater, false)).steps;
        for (int position = 0; position < STIMULI; position++)
            counts[steps[FIRST_RATED + position].item][position]++;
        free(steps);
    }
    const double expected = (double)RATERS / STIMULI;
    for (int item = 0; item < STIMULI; item++)
        for (int position = 0; position < STIMULI; position++)
            chi_square += pow(counts[item][position] - expected, 2) / expected;
    assert_true(chi_square < 200); /* a fair shuffle gives 132, give or take 17 */
    ml_study_free(&study);
}

RUN_UNIT_TESTS(cmocka_unit_test(contents_repeat_only_as_often_as_they_must),
               cmocka_unit_test(no_picture_shows_twice_running),
               cmocka_unit_test(every_stimulus_is_as_likely_at_every_position))
