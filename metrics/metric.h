/* What a metric is. A new one is a file with a descriptor, and a line in registry.c. */
#ifndef ML_METRICS_METRIC_H
#define ML_METRICS_METRIC_H

#include <math.h>

#include "lib/picture/frame.h"
#include "lib/settings.h"

typedef struct ml_maps ml_maps;

/* One frame of each input. Planes have one size and depth, no smaller than the metric's least. */
typedef struct ml_pair {
    ml_plane reference, test; /* luma */
    const ml_plane *holes;    /* 8 bits, non-zero in holes; or NULL */
    const ml_frame *reference_frame, *test_frame;
    bool has_chroma;                /* both frames have, and of one size */
    const struct ml_pair *previous; /* for a temporal metric, after the first frame */
    const void *prepared;           /* what the metric's `prepare` made */
    ml_maps *maps;                  /* NULL unless pictures are wanted */
} ml_pair;

typedef struct {
    double value;
    const char *reason; /* why it is infinite or NaN; NaN without one is not worth a note */
    double weight;      /* in the mean over frames; 0 stands for 1 */
} ml_score;

static inline ml_score ml_undefined(const char *reason)
{
    return (ml_score){ .value = NAN, .reason = reason };
}

/* A metric fills an array of values: its scores, and from ML_FIRST_DETAIL on, its details. */
enum {
    ML_MAX_SCORES_OF_METRIC = 8,
    ML_FIRST_DETAIL = ML_MAX_SCORES_OF_METRIC,
    ML_MAX_VALUES_OF_METRIC = ML_FIRST_DETAIL + 4,
};

enum {
    ML_NEEDS_HOLES = 1,
    ML_NEEDS_CHROMA = 2,
    ML_NEEDS_SEQUENCE = 4,
    ML_OF_WHOLE_SEQUENCE = 8 | ML_NEEDS_SEQUENCE, /* a single frame has no such score */
};

typedef struct {
    const char *name;
    int decimals; /* that mean something to a reader */
    unsigned needs;
} ml_score_kind;

typedef struct {
    ml_configurable config;
    const char *summary, *range;
    bool higher_is_better;
    bool uses_colour, uses_source;
    int (*min_side)(const void *params);          /* NULL if any size will do */
    ml_score_kind kinds[ML_MAX_SCORES_OF_METRIC]; /* the main score first */

    /* Figures behind the scores, which rank nothing. */
    ml_score_kind details[ML_MAX_VALUES_OF_METRIC - ML_FIRST_DETAIL];

    /* Optional: the work that depends only on the reference or, with `uses_source`, on the source
     * view. Pairs that share the picture share the result, also between threads. */
    void *(*prepare)(const void *params, const ml_frame *frame);
    void (*release)(void *prepared);

    /* Fills the values of one frame, except those whose needs are not met. */
    void (*score)(const void *params, const ml_pair *pair, ml_score *values);

    /* Optional: gets the means over frames, and sets the scores that follow from those. */
    void (*conclude)(const void *params, unsigned peak, ml_score *values);
} ml_metric;

/* NULL-ended. */
extern const ml_metric *const ml_metrics[];

extern const ml_metric ml_metric_psnr, ml_metric_ssim, ml_metric_vsqa, ml_metric_3dswim,
    ml_metric_dsqm, ml_metric_fdf, ml_metric_ms_ssim, ml_metric_mp_psnr, ml_metric_iv_psnr,
    ml_metric_dibrq;

ml_status ml_metric_find(const char *name, const ml_metric **metric, ml_error *err);

static inline bool ml_metric_is_temporal(const ml_metric *metric)
{
    return metric->kinds->needs & ML_NEEDS_SEQUENCE;
}

#endif
