#include "tests/support/unit.h"

#include "studies/stats/correlation.h"
#include "tests/support/simulation.h"

UNIT_TEST(t_intervals_cover_the_truth_93_to_97_percent_of_the_time)
{
    const coverage c = measure_coverage((panel_design){ 24, 0, STIMULI }, ML_MODEL_MOS, 400);

    assert_near(percent(c.stimuli), 95, 2);
    assert_near(percent(c.dmos), 95, 2);
    assert_near(percent(c.conditions), 95, 2);
    assert_near(percent(c.differences), 95, 2);
}

UNIT_TEST(so_does_dmos_where_few_raters_see_both_a_stimulus_and_its_reference)
{
    assert_near(percent(measure_coverage((panel_design){ 96, 0, 12 }, ML_MODEL_MOS, 100).dmos), 95,
                2);
}

static double sign_of(double x)
{
    return (x > 0) - (x < 0);
}

UNIT_TEST(kendall_equals_its_definition_with_ties)
{
    ml_random random = ml_random_stream(6, 0);
    double x[40], y[40];

    for (size_t n = 8; n <= ML_COUNT(x); n++) {
        double agreement = 0, untied_x = 0, untied_y = 0;
        for (size_t i = 0; i < n; i++) {
            x[i] = ml_random_below(&random, 6);
            y[i] = x[i] + ml_random_below(&random, 5);
            for (size_t j = 0; j < i; j++) {
                agreement += sign_of(x[i] - x[j]) * sign_of(y[i] - y[j]);
                untied_x += x[i] != x[j];
                untied_y += y[i] != y[j];
            }
        }
        assert_near(ml_kendall(x, y, n), agreement / sqrt(untied_x * untied_y), 1e-12);
    }
}

RUN_UNIT_TESTS(
    cmocka_unit_test(t_intervals_cover_the_truth_93_to_97_percent_of_the_time),
    cmocka_unit_test(so_does_dmos_where_few_raters_see_both_a_stimulus_and_its_reference),
    cmocka_unit_test(kendall_equals_its_definition_with_ties))
