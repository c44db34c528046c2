/* Wang, Simoncelli and Bovik 2003. Coarser scales hold the sums of their blocks and not the means,
 * so they stay whole numbers and nothing is rounded. */
#include <stdlib.h>

#include "lib/memory.h"
#include "metrics/kernels.h"
#include "metrics/ssim.h"

enum { SCALES = 5 };

static int32_t *halved(const ml_ssim_input *in, const void *samples)
{
    const ml_ssim_tile form = { .sample_size = in->sample_size };
    const int width = (in->width + 1) / 2, height = (in->height + 1) / 2;
    int32_t *sums = ml_alloc(ml_area(width, height), sizeof *sums);

    /* An odd size repeats its last row or column. */
    for (int y = 0; y < height; y++) {
        const size_t upper = ml_index(in->width, 0, 2 * y);
        const size_t lower = ml_index(in->width, 0, ML_MIN(2 * y + 1, in->height - 1));
        for (int x = 0; x < width; x++) {
            const size_t left = 2 * (size_t)x, right = left + (2 * x + 1 < in->width);
            sums[ml_index(width, x, y)] = ml_ssim_sample(&form, samples, upper + left) +
                                          ml_ssim_sample(&form, samples, upper + right) +
                                          ml_ssim_sample(&form, samples, lower + left) +
                                          ml_ssim_sample(&form, samples, lower + right);
        }
    }
    return sums;
}

static void score(const void *params, const ml_pair *pair, ml_score *scores)
{
    static const double powers[SCALES] = { 0.0448, 0.2856, 0.3001, 0.2363, 0.1333 };
    ml_ssim_input in = ml_ssim_input_of(pair);
    int32_t *references[SCALES] = { 0 }, *tests[SCALES] = { 0 };

    (void)params;
    scores->value = 1;
    for (int scale = 0; scale < SCALES; scale++) {
        if (scale > 0) {
            references[scale] = halved(&in, in.reference);
            tests[scale] = halved(&in, in.test);
            in = (ml_ssim_input){ .reference = references[scale],
                                  .test = tests[scale],
                                  .width = (in.width + 1) / 2,
                                  .height = (in.height + 1) / 2,
                                  .sample_size = sizeof(int32_t),
                                  .peak = 4 * in.peak };
        }
        in.without_luminance = scale < SCALES - 1;
        scores->value *= pow(fmax(ml_ssim_mean(&in), 0), powers[scale]);
    }
    for (int scale = 0; scale < SCALES; scale++) {
        free(references[scale]);
        free(tests[scale]);
    }
}

static int min_side(const void *params)
{
    return ml_ssim_min_side(params) << (SCALES - 1);
}

const ml_metric ml_metric_ms_ssim = {
    .config = { "ms_ssim", NULL, 0 },
    .summary = "structural similarity over five scales (Wang et al. 2003)",
    .range = "0 to 1",
    .higher_is_better = true,
    .min_side = min_side,
    .kinds = { { "ms_ssim", 5, 0 } },
    .score = score,
};
