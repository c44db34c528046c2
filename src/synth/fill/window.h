/* What a filler sees of a sequence: a few frames around the current one, all of one shot. */
#ifndef ML_SRC_SYNTH_FILL_WINDOW_H
#define ML_SRC_SYNTH_FILL_WINDOW_H

#include "src/synth/motion.h"
#include "src/synth/warp/raster.h"

/* Points whose shifts differ by more pixels than this lie on two surfaces. */
#define ML_SHIFT_EDGE 1.5F

typedef struct {
    int number;
    ml_view source;   /* the first source view, if the filler's reach asks for it */
    ml_warped warped; /* in frames before the current one, the holes have been filled */
    /* 1 where a pixel is known, and neither a wide hole nor anything nearer is close enough to have
     * lent it colour. */
    uint8_t *clear;
    ml_motion motion; /* since the frame before */
} ml_fill_frame;

typedef struct ml_fill_window {
    const ml_fill_frame *frames;
    int count, current;
    ml_move move; /* from the first source to the target */
    /* The filler's own, for the frames to come. NULL at first, after a cut, and after a frame
     * without holes, which a filler is not shown. */
    void **memory;
} ml_fill_window;

/* A new array, for ml_fill_frame. */
uint8_t *ml_clear_pixels(const ml_warped *warped, float parallax);

static inline float ml_window_shift(const ml_fill_window *window, int frame, size_t at)
{
    return window->move.parallax / window->frames[frame].warped.view.depth.values[at];
}

/* Where a still point of frame `from` lies in frame `to`. */
ml_place ml_window_follow(const ml_fill_window *window, int from, int to, ml_place place,
                          float shift);

/* The pixel that a place lies on; false if it is outside. */
bool ml_window_pixel(const ml_fill_window *window, ml_place place, size_t *at);

/* Whether a point of that shift may be what is in the hole at (x, y) of the current frame. It must
 * not lie in front; nor behind, if the hole is a mere crack in its surface. */
bool ml_window_admits(const ml_fill_window *window, int x, int y, float shift);

/* How the background around a place differs from the current frame to another. */
typedef struct {
    ml_colour offset; /* to add to the other's colours */
    float misfit;     /* what that leaves, as a share of what noise and detail account for */
    bool measured;
} ml_change;

/* The other frame's background is then no longer, or not yet, the current one. */
static inline bool ml_has_changed(const ml_change *change)
{
    return change->misfit > 1;
}

/* Measures tile by tile, when first asked. */
typedef struct {
    const ml_fill_window *window;
    int columns, rows;
    ml_change *tiles; /* frame after frame */
} ml_changes;

ml_changes ml_changes_new(const ml_fill_window *window);
void ml_changes_free(ml_changes *changes);

/* Around (x, y) of the current frame, of what is no nearer than `shift`. */
const ml_change *ml_change_at(const ml_changes *changes, int frame, int x, int y, float shift);

/* Finds the pixel of another frame for the hole at (x, y). False unless it is unchanged background,
 * either clear or in a hole itself. */
bool ml_window_background(const ml_changes *changes, int frame, int x, int y, size_t *there);

/* Looks in the later frames for what is in the hole at (x, y). Gives the first clear sight of
 * unchanged background, with its shift as the fourth number. */
bool ml_window_reveals(const ml_changes *changes, int x, int y, ml_colour *found);

#endif
