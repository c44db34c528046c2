/* A picture as the exemplar fillers see it. A patch is a square within the picture, named by the
 * index of its top left corner. */
#ifndef ML_SRC_SYNTH_FILL_CANVAS_H
#define ML_SRC_SYNTH_FILL_CANVAS_H

#include "src/synth/fill/kernels.h"
#include "src/synth/fill/pixels.h"

/* The layers of cells. The second also holds the third colour, and the third nearness alone. */
enum { ML_COLOUR_LAYER, ML_MIXED_LAYER, ML_DEPTH_LAYER, ML_LAYERS };

/* Steps of a cell to one level of 255, so that 16-bit pictures are matched more finely than 8 bits.
 */
#define ML_CELL_STEPS 4.0F

enum { ML_NO_SOURCE = 255 };

typedef struct {
    int side;         /* of a patch */
    int least_side;   /* to which it may shrink where holes are dense; 0 stands for 3 */
    bool lab;         /* colours are compared in CIELAB, not in RGB */
    float depth_gain; /* nearness is multiplied by it before it is compared; 10 at most */
} ml_patch_style;

typedef struct {
    int width, height;
    size_t area;
    ml_patch_style style;
    ml_colour *pixels;
    uint8_t *unknown; /* 1 until a pixel is filled */
    ml_cell *cells;   /* layer after layer */
    /* By corner: the nearness of a patch's centre, or ML_NO_SOURCE if it may not be copied. */
    uint8_t *ranks;
    int *closest; /* by pixel: the centre of the closest source at its depth; or NULL */
    const ml_patch_kernels *kernels;
} ml_canvas;

/* Takes over `pixels` and copies `unknown`, which is NULL if all is known. No patch is a source. */
ml_canvas ml_canvas_new(int width, int height, ml_colour *pixels, const uint8_t *unknown,
                        ml_patch_style style);

/* Makes the wholly known patches the sources. Returns false if there are too few to be of use. */
bool ml_canvas_rank(ml_canvas *canvas);

/* The same, with smaller patches if need be. If even those are lacking, it fills the job by
 * `telea`, frees the canvas and returns false. Either way the job gets a note. */
bool ml_canvas_find_sources(ml_canvas *canvas, const ml_fill_job *job);

/* The job's picture with its sources found; false if that has ended the job. */
bool ml_canvas_open(ml_canvas *canvas, const ml_fill_job *job, ml_patch_style style);

/* Writes the job's holes, and frees the canvas. */
void ml_canvas_close(ml_canvas *canvas, const ml_fill_job *job);
void ml_canvas_free(ml_canvas *canvas);

/* Sets a pixel and its cells; it stays as known or unknown as it was. */
void ml_canvas_put(ml_canvas *canvas, size_t at, ml_colour pixel);

/* Fills an unknown pixel with this colour; its nearness stays. */
void ml_canvas_paint(ml_canvas *canvas, size_t at, ml_colour colour);

/* The patch around a pixel, moved into the picture if need be. */
size_t ml_canvas_patch_at(const ml_canvas *canvas, int x, int y);

static inline bool ml_canvas_knows(const ml_canvas *canvas, int x, int y)
{
    return x >= 0 && y >= 0 && x < canvas->width && y < canvas->height &&
           !canvas->unknown[ml_index(canvas->width, x, y)];
}

/* The change of a known pixel along (dx, dy), from its known neighbours alone. */
static inline ml_colour ml_canvas_slope(const ml_canvas *canvas, int x, int y, int dx, int dy)
{
    const int ahead = ml_canvas_knows(canvas, x + dx, y + dy);
    const int behind = ml_canvas_knows(canvas, x - dx, y - dy);

    return (canvas->pixels[ml_index(canvas->width, x + ahead * dx, y + ahead * dy)] -
            canvas->pixels[ml_index(canvas->width, x - behind * dx, y - behind * dy)]) *
           (ahead && behind ? 0.5F : 1.0F);
}

/* A colour times its weight, with the weight as its fourth number, to be summed for the pixel `at`.
 * If depth is compared, one that lies in front counts only as a last resort. */
static inline ml_colour ml_canvas_vote(const ml_canvas *canvas, size_t at, ml_colour vote,
                                       float weight)
{
    const bool in_front =
        canvas->style.depth_gain > 0 &&
        vote[ML_NEARNESS] > canvas->pixels[at][ML_NEARNESS] + 2 * ML_NEARNESS_EDGE;

    vote[3] = 1;
    return vote * (in_front ? 1e-6F * weight : weight);
}

/* Runs the statement that follows for each pixel of a patch, as its `step` from the corner. */
#define ML_EACH_STEP(step, canvas)                                                                 \
    for (size_t row_ = 0, side_ = (size_t)(canvas)->style.side; row_ < side_; row_++)              \
        for (size_t step = row_ * (size_t)(canvas)->width, end_ = (step) + side_; (step) < end_;   \
             (step)++)

#endif
