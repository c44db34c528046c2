#include "src/synth/fill/canvas.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lib/memory.h"
#include "lib/names.h"
#include "src/synth/fill/closest.h"

static float linear_of_srgb(float value)
{
    return value <= 10.31475F ? value / 3294.6F : powf((value + 14.025F) / 269.025F, 2.4F);
}

static float lab_curve(float ratio)
{
    return ratio > 0.008856F ? cbrtf(ratio) : 7.787F * ratio + 16.0F / 116;
}

/* Under D65, and scaled so that lightness ends at 255. */
static ml_colour as_lab(ml_colour pixel)
{
    const float r = linear_of_srgb(pixel[0]), g = linear_of_srgb(pixel[1]),
                b = linear_of_srgb(pixel[2]);
    const float x = lab_curve(0.43395F * r + 0.37622F * g + 0.18983F * b);
    const float y = lab_curve(0.21267F * r + 0.71516F * g + 0.07217F * b);
    const float z = lab_curve(0.01776F * r + 0.10948F * g + 0.87276F * b);

    return (ml_colour){ 2.55F * (116 * y - 16), 2.55F * 500 * (x - y), 2.55F * 200 * (y - z),
                        pixel[3] };
}

static inline void encode(const ml_canvas *canvas, size_t at, ml_colour pixel)
{
    typedef int32_t wholes __attribute__((vector_size(16)));
    const ml_colour gains = (ml_colour){ 1, 1, 1, canvas->style.depth_gain } * ML_CELL_STEPS;
    const wholes steps =
        __builtin_convertvector((canvas->style.lab ? as_lab(pixel) : pixel) * gains + 0.5F, wholes);
    ml_cell *cells = canvas->cells + at;

    cells[ML_COLOUR_LAYER * canvas->area] = (ml_cell){ (int16_t)steps[0], (int16_t)steps[1] };
    cells[ML_MIXED_LAYER * canvas->area] = (ml_cell){ (int16_t)steps[2], (int16_t)steps[3] };
    cells[ML_DEPTH_LAYER * canvas->area] = (ml_cell){ 0, (int16_t)steps[3] };
}

void ml_canvas_put(ml_canvas *canvas, size_t at, ml_colour pixel)
{
    canvas->pixels[at] = pixel;
    encode(canvas, at, pixel);
}

void ml_canvas_paint(ml_canvas *canvas, size_t at, ml_colour colour)
{
    colour[ML_NEARNESS] = canvas->pixels[at][ML_NEARNESS];
    ml_canvas_put(canvas, at, colour);
    canvas->unknown[at] = 0;
}

ml_canvas ml_canvas_new(int width, int height, ml_colour *pixels, const uint8_t *unknown,
                        ml_patch_style style)
{
    const size_t area = ml_area(width, height);
    ml_canvas canvas = {
        .width = width,
        .height = height,
        .area = area,
        .style = style,
        .pixels = pixels,
        .unknown = ml_alloc(area, 1),
        .cells = ml_alloc(ML_LAYERS * area + ML_KERNEL_SLACK, sizeof(ml_cell)),
        .ranks = memset(ml_alloc(area + ML_KERNEL_SLACK, 1), ML_NO_SOURCE, area),
        .kernels = ml_patch_kernels_for(ml_cpu_in_use()),
    };

    for (size_t at = 0; at < area; at++) {
        canvas.unknown[at] = unknown && unknown[at];
        encode(&canvas, at, pixels[at]);
    }
    return canvas;
}

bool ml_canvas_rank(ml_canvas *canvas)
{
    /* With fewer than one source to so many known pixels, most of the picture is not on offer. */
    enum { KNOWN_TO_A_SOURCE = 50 };
    const int side = canvas->style.side, width = canvas->width;
    const size_t centre = ml_index(width, side / 2, side / 2);
    int *rows_known = ml_alloc((size_t)width, sizeof *rows_known);
    size_t sources = 0, known = 0;

    for (int y = canvas->height - 1; y >= 0; y--) {
        for (int x = width - 1, run = 0; x >= 0; x--) {
            const size_t at = ml_index(width, x, y);
            run = canvas->unknown[at] ? 0 : run + 1;
            known += run > 0;
            rows_known[x] = run >= side ? rows_known[x] + 1 : 0;
            canvas->ranks[at] = ML_NO_SOURCE;
            if (rows_known[x] < side) continue;
            const float nearness = canvas->pixels[at + centre][ML_NEARNESS];
            canvas->ranks[at] = (uint8_t)ML_MIN(nearness, ML_NO_SOURCE - 1);
            sources++;
        }
    }
    free(rows_known);
    if (sources * KNOWN_TO_A_SOURCE <= known) return false;
    canvas->closest = ml_alloc(canvas->area, sizeof *canvas->closest);
    for (size_t at = 0; at < canvas->area; at++)
        canvas->closest[at] =
            at >= centre && canvas->ranks[at - centre] != ML_NO_SOURCE ? (int)at : ML_NONE;
    ml_spread_closest(canvas->pixels, width, canvas->height, canvas->closest);
    return true;
}

bool ml_canvas_find_sources(ml_canvas *canvas, const ml_fill_job *job)
{
    const int wanted = canvas->style.side, least = ML_MAX(canvas->style.least_side, 3);

    for (; canvas->style.side >= least; canvas->style.side -= 2) {
        if (!ml_canvas_rank(canvas)) continue;
        if (canvas->style.side < wanted)
            ml_fill_note(job, "smaller_patch",
                         "too few patches of %d pixels are free of holes; those used have %d",
                         wanted, canvas->style.side);
        return true;
    }
    ml_error never;
    ml_canvas_free(canvas);
    ml_fill_note(job, "no_patches", "too few patches are free of holes, so telea filled them");
    ml_fill(&ml_filler_telea, NULL, job, &never);
    return false;
}

bool ml_canvas_open(ml_canvas *canvas, const ml_fill_job *job, ml_patch_style style)
{
    ml_colour *pixels = ml_pixels_read(job->picture, job->depth, ml_depth_span_of(job->depth));

    *canvas =
        ml_canvas_new(job->holes->width, job->holes->height, pixels, job->holes->samples, style);
    return ml_canvas_find_sources(canvas, job);
}

void ml_canvas_close(ml_canvas *canvas, const ml_fill_job *job)
{
    ml_pixels_write(canvas->pixels, job);
    ml_canvas_free(canvas);
}

void ml_canvas_free(ml_canvas *canvas)
{
    free(canvas->pixels);
    free(canvas->unknown);
    free(canvas->cells);
    free(canvas->ranks);
    free(canvas->closest);
    *canvas = (ml_canvas){ 0 };
}

size_t ml_canvas_patch_at(const ml_canvas *canvas, int x, int y)
{
    const int side = canvas->style.side;

    return ml_index(canvas->width, ML_CLAMP(x - side / 2, 0, canvas->width - side),
                    ML_CLAMP(y - side / 2, 0, canvas->height - side));
}
