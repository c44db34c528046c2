/* How many votes adaptive pairs need for the error that the full design has with 15 raters. */
#include <stdio.h>

#include "tests/support/design.h"

enum { FULL_RATERS = 15, WAVE = 5, STUDIES = 200, MOST_WAVES = 200 };

static double squared_error(const ml_study *study, const ml_stock *stock, const double *truth)
{
    double *scores = scale_of(study, stock), sum = 0;

    for (int i = 0; i < study->stimulus_count; i++)
        sum += pow(scores[i] - truth[i], 2) / study->stimulus_count;
    free(scores);
    return sum;
}

/* The RMSE after each wave. True scores are uniform over `range`, less their mean. */
static void simulate(const ml_study *study, double range, int waves, int raters, double *rmse)
{
    const int items = study->stimulus_count;
    double *truth = ml_alloc((size_t)items, sizeof *truth);

    for (int run = 0; run < STUDIES; run++) {
        ml_random random = ml_random_stream(5, (uint64_t)run);
        ml_stock stock = ml_stock_of(study, NULL);
        double mean = 0;
        for (int i = 0; i < items; i++) {
            truth[i] = range * ml_random_unit(&random);
            mean += truth[i] / items;
        }
        for (int i = 0; i < items; i++)
            truth[i] -= mean;
        for (int wave = 0; wave < waves; wave++) {
            compare_in_wave(study, &stock, raters, truth, &random);
            rmse[wave] += squared_error(study, &stock, truth) / STUDIES;
        }
        ml_stock_free(&stock);
    }
    for (int wave = 0; wave < waves; wave++)
        rmse[wave] = sqrt(rmse[wave]);
    free(truth);
}

static void compare_designs(int items, double range)
{
    ml_study full = design_of("{\"method\": \"pc\", \"stabilization\": 0}", 1, items);
    ml_study adaptive =
        design_of("{\"method\": \"pc\", \"stabilization\": 0, \"pairs\": \"adaptive\"}", 1, items);
    const int full_votes = FULL_RATERS * items * (items - 1) / 2, wave_votes = WAVE * items;
    const int waves = ML_MIN(full_votes * 5 / 4 / wave_votes, MOST_WAVES);
    double goal = 0, rmse[MOST_WAVES] = { 0 };
    int enough = waves;

    simulate(&full, range, 1, FULL_RATERS, &goal);
    simulate(&adaptive, range, waves, WAVE, rmse);
    while (enough > 1 && rmse[enough - 1] <= goal)
        enough--;
    /* Between the last wave that falls short and the next. */
    const double votes =
        enough == waves
            ? NAN
            : wave_votes * (enough + (rmse[enough - 1] - goal) / (rmse[enough - 1] - rmse[enough]));
    printf("%7d %14.0f %11.3f %11d %15.0f %6.0f %%\n", items, range, goal, full_votes, votes,
           100 * (1 - votes / full_votes));
    ml_study_free(&full);
    ml_study_free(&adaptive);
}

int main(void)
{
    ml_json_init();
    printf("Adaptive pairs against the full design, %d simulated studies a row\n", STUDIES);
    puts("stimuli  range, logits        RMSE  full votes  adaptive votes    saved");
    for (int items = 10; items <= 20; items += 10)
        for (int range = 3; range <= 9; range += 3)
            compare_designs(items, range);
    return 0;
}
