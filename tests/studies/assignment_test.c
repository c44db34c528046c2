#include "tests/support/unit.h"

#include "tests/support/design.h"

UNIT_TEST(sides_are_balanced_for_each_rater_and_each_pair)
{
    enum { CONTENTS = 3, CONDITIONS = 5, RATERS = 9 };
    static const char *const designs[] = { "{\"method\": \"pc\"}", "{\"method\": \"ccr\"}",
                                           "{\"method\": \"pc\", \"subset\": 12}" };

    for (size_t d = 0; d < ML_COUNT(designs); d++) {
        ml_study study = design_of(designs[d], CONTENTS, CONDITIONS);
        ml_stock stock = ml_stock_of(&study, NULL);
        assert_int_equal(stock.count, d == 1 ? 15 : 30);
        for (uint64_t rater = 0; rater < RATERS; rater++) {
            ml_plan plan = ml_sequence_plan(&study, &stock, NULL, rater);
            int firsts[CONTENTS * CONDITIONS] = { 0 };
            for (const ml_step *step = plan.steps; step < plan.steps + plan.count; step++) {
                if (step->phase != ML_PHASE_TEST) continue;
                assert_int_equal(step->item / CONDITIONS, step->partner / CONDITIONS);
                firsts[ml_step_medium(&study, step, 0)]++;
                firsts[ml_step_medium(&study, step, 1)]--;
            }
            for (int i = 0; i < CONTENTS * CONDITIONS && !study.subset; i++)
                assert_in_range(abs(firsts[i]), 0, 2); /* of four showings */
            reserve(&stock, &plan);
            for (int i = 0; i < stock.count; i++)
                assert_true(fabs(stock.units[i].lean) <= 1);
            free(plan.steps);
        }
        ml_stock_free(&stock);
        ml_study_free(&study);
    }
}

UNIT_TEST(dsis_shows_the_reference_first)
{
    ml_study study = design_of("{\"method\": \"dsis\", \"repetitions\": 2}", 2, 4);
    ml_plan plan = ml_sequence_plan(&study, NULL, NULL, 3);

    assert_int_equal(plan.count, 1 + 2 + 16);
    for (const ml_step *step = plan.steps + 1; step < plan.steps + plan.count; step++) {
        assert_int_equal(ml_step_medium(&study, step, 0), step->item / 4 * 4);
        assert_int_equal(ml_step_medium(&study, step, 1), step->item);
    }
    free(plan.steps);
    ml_study_free(&study);
}

UNIT_TEST(subsets_with_repetitions_and_checks_keep_counts_and_positions_even)
{
    enum { STIMULI = 12, SUBSET = 5, RATED = 2 * SUBSET, RATERS = 6000 };
    ml_study study = design_of(
        "{\"method\": \"acr\", \"subset\": 5, \"stabilization\": 0, \"repetitions\": 2, \"gold\":"
        "[{\"file\": \"g\", \"expect\": 1}, {\"file\": \"h\", \"expect\": 5}]}",
        4, 3);
    ml_stock stock = ml_stock_of(&study, NULL);
    int counts[STIMULI][RATED] = { { 0 } }, gold_at[RATED + 1] = { 0 };
    double chi_square = 0;

    for (int rater = 1; rater <= RATERS; rater++) {
        ml_plan plan = ml_sequence_plan(&study, &stock, NULL, ml_sequence_seed(1, rater, false));
        int position = 0, seen[STIMULI] = { 0 };
        for (const ml_step *step = plan.steps; step < plan.steps + plan.count; step++) {
            gold_at[position] += step->phase == ML_PHASE_GOLD;
            if (step->phase != ML_PHASE_TEST) continue;
            assert_int_equal(seen[step->item]++, position / SUBSET);
            counts[step->item][position++]++;
        }
        assert_int_equal(position, RATED);
        reserve(&stock, &plan);
        for (int i = 1; i < STIMULI; i++)
            assert_true(fabs(stock.units[i].reserved - stock.units[0].reserved) <= 2);
        free(plan.steps);
    }
    const double expected = (double)RATERS / STIMULI;
    for (int item = 0; item < STIMULI; item++)
        for (int position = 0; position < RATED; position++)
            chi_square += pow(counts[item][position] - expected, 2) / expected;
    assert_true(chi_square < 170); /* fair: about 100, give or take 15 */
    for (int position = 0; position <= RATED; position++)
        assert_in_range(gold_at[position], 950, 1230); /* 12,000 over 11 gaps: 1091 +- 30 */
    ml_stock_free(&stock);
    ml_study_free(&study);
}

UNIT_TEST(a_subset_brings_the_hidden_reference_of_each_content)
{
    ml_study study = design_of("{\"method\": \"acr-hr\", \"subset\": 4}", 6, 3);

    for (uint64_t rater = 0; rater < 100; rater++) {
        ml_plan plan = ml_sequence_plan(&study, NULL, NULL, rater);
        int references[6] = { 0 }, others[6] = { 0 }, count = 0;
        for (const ml_step *step = plan.steps; step < plan.steps + plan.count; step++)
            if (step->phase == ML_PHASE_TEST)
                (step->item % 3 ? others : references)[step->item / 3]++;
        for (int content = 0; content < 6; content++) {
            assert_int_equal(references[content], others[content] > 0);
            count += others[content];
        }
        assert_int_equal(count, 4);
        free(plan.steps);
    }
    ml_study_free(&study);
}

#define ADAPTIVE "{\"method\": \"pc\", \"pairs\": \"adaptive\", \"stabilization\": 0}"

UNIT_TEST(adaptive_pairs_reach_every_stimulus_and_never_repeat_for_a_rater)
{
    enum { STIMULI = 18 };
    ml_study study = design_of(ADAPTIVE, 3, 6);
    ml_stock stock = ml_stock_of(&study, NULL);
    ml_random random = ml_random_stream(2, 0);
    double truth[STIMULI];

    for (int i = 0; i < STIMULI; i++)
        truth[i] = 1.5 * (i % 6);
    for (uint64_t wave = 0; wave < 10; wave++) {
        ml_plan plan = ml_sequence_plan(&study, &stock, NULL, wave);
        int shown[STIMULI] = { 0 }, pairs[STIMULI][STIMULI] = { { 0 } };
        assert_int_equal(plan.count, 1 + STIMULI);
        for (const ml_step *step = plan.steps + 1; step < plan.steps + plan.count; step++) {
            assert_int_equal(pairs[step->item][step->partner]++, 0);
            shown[step->item] = shown[step->partner] = 1;
        }
        for (int i = 0; i < STIMULI && wave == 0; i++)
            assert_true(shown[i]);
        free(plan.steps);
        compare_in_wave(&study, &stock, 3, truth, &random);
    }
    /* The best against the worst teaches next to nothing. */
    assert_true(ml_stock_find(&stock, 2, 3)->votes > 3 * ml_stock_find(&stock, 0, 5)->votes);
    ml_stock_free(&stock);
    ml_study_free(&study);
}

UNIT_TEST(adaptive_pairs_find_the_order_of_raters_who_never_err)
{
    enum { STIMULI = 12 };
    ml_study study = design_of(ADAPTIVE, 1, STIMULI);

    for (uint64_t seed = 0; seed < 10; seed++) {
        ml_stock stock = ml_stock_of(&study, NULL);
        ml_random random = ml_random_stream(seed, 0);
        double truth[STIMULI];
        for (int i = 0; i < STIMULI; i++)
            truth[i] = 50 * i;
        for (int rater = 0; rater < 20; rater++)
            compare_in_wave(&study, &stock, 1, truth, &random);
        double *scores = scale_of(&study, &stock);
        for (int i = 1; i < STIMULI; i++) {
            assert_true(scores[i] > scores[i - 1]);
            assert_true(ml_stock_find(&stock, i - 1, i)->votes > 0);
        }
        free(scores);
        ml_stock_free(&stock);
    }
    ml_study_free(&study);
}

RUN_UNIT_TESTS(cmocka_unit_test(sides_are_balanced_for_each_rater_and_each_pair),
               cmocka_unit_test(dsis_shows_the_reference_first),
               cmocka_unit_test(subsets_with_repetitions_and_checks_keep_counts_and_positions_even),
               cmocka_unit_test(a_subset_brings_the_hidden_reference_of_each_content),
               cmocka_unit_test(adaptive_pairs_reach_every_stimulus_and_never_repeat_for_a_rater),
               cmocka_unit_test(adaptive_pairs_find_the_order_of_raters_who_never_err))
