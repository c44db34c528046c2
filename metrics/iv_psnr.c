/* Dziembowski, Mieloch, Stankowski and Grzelka 2022: PSNR in which each pixel takes its closest
 * match nearby, once a slight difference in overall colour is removed. */
#include <stdlib.h>
#include <string.h>

#include "lib/memory.h"
#include "metrics/kernels.h"
#include "metrics/metric.h"
#include "metrics/rows.h"

#define UNNOTICED_SHARE 0.01 /* of the peak */

/* Y, Cb and Cr at full size, with a rim that repeats their edges. */
typedef struct {
    ml_plane planes[3];
    int64_t sums[3];
} components;

/* From red, green and blue to Y, Cb and Cr of full-range BT.601, rounded. */
static void convert_row(uint16_t *const rows[3], int width, unsigned peak)
{
    uint16_t *first = rows[0], *second = rows[1], *third = rows[2];
    const unsigned grey = (peak + 1) / 2;

#pragma omp simd
    for (int x = 0; x < width; x++) {
        const unsigned red = first[x], blue = third[x];
        const unsigned luma = 299 * red + 587U * second[x] + 114 * blue;
        const unsigned cb = (1000 * blue + 1772 * grey + 886 - luma) / 1772;
        const unsigned cr = (1000 * red + 1402 * grey + 701 - luma) / 1402;
        first[x] = (uint16_t)((luma + 500) / 1000);
        second[x] = (uint16_t)ML_MIN(cb, peak);
        third[x] = (uint16_t)ML_MIN(cr, peak);
    }
}

static void load_row(const ml_frame *frame, int y, uint16_t *const rows[3])
{
    const ml_plane *planes = frame->picture.planes;
    const int width = planes->width, shift = frame->shift_x;
    const unsigned peak = ml_plane_peak(planes);

    ml_row_widen(planes, y, rows[0]);
    for (int c = 1; c < 3; c++) {
        if (frame->picture.channels == 1) {
            for (int x = 0; x < width; x++)
                rows[c][x] = (uint16_t)((peak + 1) / 2);
            continue;
        }
        ml_row_widen(&planes[c], y >> frame->shift_y, rows[c]);
        for (int x = width - 1; shift && x > 0; x--)
            rows[c][x] = rows[c][x >> shift];
    }
    if (frame->picture.channels == 3 && !frame->is_yuv) convert_row(rows, width, peak);
}

static uint16_t *sample_at(const ml_plane *plane, int x, int y)
{
    return (uint16_t *)plane->samples + ml_index(plane->width, x + ML_IV_RADIUS, y + ML_IV_RADIUS);
}

static components components_of(const ml_frame *frame)
{
    const int width = ml_frame_luma(frame)->width, height = ml_frame_luma(frame)->height;
    components all = { 0 };

    for (int c = 0; c < 3; c++)
        all.planes[c] = ml_plane_new(width + 2 * ML_IV_RADIUS, height + 2 * ML_IV_RADIUS, 16);
    for (int y = -ML_IV_RADIUS; y < height + ML_IV_RADIUS; y++) {
        uint16_t *rows[3];
        for (int c = 0; c < 3; c++)
            rows[c] = sample_at(&all.planes[c], 0, y);
        load_row(frame, ML_CLAMP(y, 0, height - 1), rows);
        for (int c = 0; c < 3; c++) {
            uint32_t sum = 0;
#pragma omp simd reduction(+ : sum)
            for (int x = 0; x < width; x++)
                sum += rows[c][x];
            if (y >= 0 && y < height) all.sums[c] += sum;
            for (int d = 1; d <= ML_IV_RADIUS; d++) {
                rows[c][-d] = rows[c][0];
                rows[c][width - 1 + d] = rows[c][width - 1];
            }
        }
    }
    return all;
}

/* With the pixels of `from` looking for their matches in `in`. */
static double one_way(const ml_plane *luma, const components *from, const components *in)
{
    const ml_kernels *kernels =
        ml_kernels_for(luma->bits > ML_IV_VECTOR_BITS ? ML_CPU_PLAIN : ml_cpu_in_use());
    const double area = (double)ml_area(luma->width, luma->height), peak = ml_plane_peak(luma);
    const double limit = round(UNNOTICED_SHARE * peak);
    ml_iv_row row = { .stride = (size_t)in->planes->width };
    uint64_t sums[3] = { 0 };
    double decibels = 0;

    for (int c = 0; c < 3; c++)
        row.offsets[c] =
            (int)fmin(fmax(round((double)(in->sums[c] - from->sums[c]) / area), -limit), limit);
#pragma omp parallel for firstprivate(row) reduction(+ : sums[:3])
    for (int y = 0; y < luma->height; y++) {
        for (int c = 0; c < 3; c++) {
            row.pixels[c] = sample_at(&from->planes[c], 0, y);
            row.windows[c] = sample_at(&in->planes[c], -ML_IV_RADIUS, y - ML_IV_RADIUS);
        }
        kernels->match_colours(&row, 0, (size_t)luma->width, sums);
    }
    for (int c = 0; c < 3; c++)
        decibels +=
            (c ? 1 : ML_IV_LUMA_WEIGHT) * 10 * log10(peak * peak * area / fmax((double)sums[c], 1));
    return decibels / (ML_IV_LUMA_WEIGHT + 2);
}

static void score(const void *params, const ml_pair *pair, ml_score *scores)
{
    components both[2];

    (void)params;
#pragma omp parallel for
    for (int i = 0; i < 2; i++)
        both[i] = components_of(i ? pair->test_frame : pair->reference_frame);
    scores->value = fmin(one_way(&pair->reference, &both[0], &both[1]),
                         one_way(&pair->reference, &both[1], &both[0]));
    for (int i = 0; i < 2; i++)
        for (int c = 0; c < 3; c++)
            ml_plane_free(&both[i].planes[c]);
}

const ml_metric ml_metric_iv_psnr = {
    .config = { "iv_psnr", NULL, 0 },
    .summary = "PSNR of Y, Cb and Cr that forgives shifts of two pixels (Dziembowski et al. 2022)",
    .range = "0 to 10 log10(peak^2 pixels), in dB",
    .higher_is_better = true,
    .uses_colour = true,
    .kinds = { { "iv_psnr", 3, 0 } },
    .score = score,
};
