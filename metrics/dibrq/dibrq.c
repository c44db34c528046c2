/* Our own metric for synthesized views. docs/metrics.md tells how its constants were chosen. */
#include "metrics/dibrq/dibrq.h"

#include <gsl/gsl_statistics_double.h>
#include <stdlib.h>

#include "metrics/maps.h"

/* The eye gets used to what is everywhere, such as grain: this share of it is not counted. */
#define ADAPTATION 0.75

/* The error of a block against the texture that could hide it. */
static double distortion_of(const ml_dibrq_params *params, const ml_dibrq_block *block)
{
    const double colour = params->colour * params->colour, loss = params->loss * params->loss;
    const double added = block->added[0] + colour * block->added[1];
    const double lost = block->lost[0] + colour * block->lost[1];

    return sqrt(added + loss * lost) / (params->masking + block->texture);
}

static double typical_distortion(const ml_dibrq_params *params, const ml_dibrq_faults *faults)
{
    const size_t count = ml_area(faults->across, faults->down);
    double *distortions = ml_alloc(count, sizeof *distortions);

    for (size_t i = 0; i < count; i++)
        distortions[i] = distortion_of(params, &faults->blocks[i]);
    const double median = gsl_stats_median(distortions, 1, count);
    free(distortions);
    return median;
}

double ml_dibrq_pool(const ml_dibrq_params *params, const ml_dibrq_faults *faults, float *map)
{
    const double typical = typical_distortion(params, faults);
    double sum = 0;

    for (int row = 0; row < faults->down; row++) {
        for (int column = 0; column < faults->across; column++) {
            const size_t at = ml_index(faults->across, column, row);
            const double x = (2 * column + 1.0) / faults->across - 1;
            const double y = (2 * row + 1.0) / faults->down - 1;
            const double own = distortion_of(params, &faults->blocks[at]);
            /* People look at the middle. */
            const double seen =
                (own - ADAPTATION * fmin(own, typical)) / (1 + params->focus * (x * x + y * y));
            if (map) map[at] = (float)seen;
            /* Steep around the threshold, and logarithmic above it. */
            sum += log1p(pow(seen / params->threshold, params->power));
        }
    }
    /* The distortion that would draw the same response if it were everywhere, squared. */
    const double mean = sum / (double)ml_area(faults->across, faults->down);
    return 1 / (1 + pow(expm1(mean), 2 / params->power));
}

static void score(const void *params, const ml_pair *pair, ml_score *scores)
{
    const ml_dibrq_faults faults = ml_dibrq_measure(pair->reference_frame, pair->test_frame);
    ml_map blocks = ml_map_new(faults.across, faults.down);

    scores->value = ml_dibrq_pool(params, &faults, blocks.values);
    if (pair->maps) {
        ml_map map = ml_dibrq_resized(&blocks, pair->test.width, pair->test.height);
        ml_maps_add_distortion(pair, "dibrq",
                               &(ml_distortion){ &map, .worst = 1, .share = ML_WORST_PIXELS });
        ml_map_free(&map);
    }
    ml_map_free(&blocks);
    free(faults.blocks);
}

static const ml_setting settings[] = {
    ML_NUMBER_SETTING(ml_dibrq_params, masking, REAL, "2", 0.1, 1000,
                      "texture that halves a fault, in levels"),
    ML_NUMBER_SETTING(ml_dibrq_params, colour, REAL, "2", 0, 100, "weight of chroma against luma"),
    ML_NUMBER_SETTING(ml_dibrq_params, loss, REAL, "1", 0, 100,
                      "weight of lost detail against added"),
    ML_NUMBER_SETTING(ml_dibrq_params, focus, REAL, "4", 0, 100, "how much less the border counts"),
    ML_NUMBER_SETTING(ml_dibrq_params, power, REAL, "4", 1, 16,
                      "how steeply a fault comes into sight"),
    ML_NUMBER_SETTING(ml_dibrq_params, threshold, REAL, "0.0625", 0.01, 100,
                      "distortion at which a fault comes into sight"),
    { 0 },
};

const ml_metric ml_metric_dibrq = {
    .config = { "dibrq", settings, sizeof(ml_dibrq_params) },
    .summary =
        "for synthesized views: forgives displacement, and punishes holes, ghosts and smears",
    .range = "0 to 1",
    .higher_is_better = true,
    .uses_colour = true,
    .kinds = { { "dibrq", 4, 0 } },
    .score = score,
};
