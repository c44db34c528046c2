#include "src/synth/warp/settings.h"

#include "src/synth/warp.h"

#define CHOICE(member, text, first, ...)                                                           \
    {                                                                                              \
        .key = #member, .help = (text), .type = ML_SETTING_CHOICE,                                 \
        .offset = offsetof(ml_warp_params, member), .preset = (first),                             \
        .choices = (const char *const[]){ first, __VA_ARGS__, NULL },                              \
    }

static const ml_setting settings[] = {
    CHOICE(mapping, "how pixels find their place", "forward", "backward", "layered"),
    CHOICE(sampling, "how colour is read from the source", "cubic", "linear", "nearest"),
    CHOICE(cracks, "gaps in a stretched surface", "close", "keep"),
    CHOICE(unknown, "pixels without depth; auto skips them if cracks are kept", "auto", "estimate",
           "skip"),
    CHOICE(refine,
           "gives mixed pixels at an edge to the foreground; auto, unless cracks "
           "are kept",
           "auto", "foreground", "none"),
    ML_NUMBER_SETTING(ml_warp_params, ghosts, WHOLE, "0", 0, 16,
                      "pixels of background to take off the rim of each hole"),
    ML_NUMBER_SETTING(ml_warp_params, bilateral_space, REAL, "1.5", 0, 10,
                      "backward: width of the depth filter, in pixels"),
    ML_NUMBER_SETTING(ml_warp_params, bilateral_range, REAL, "0.5", 0.01, 100,
                      "backward: the step that it smooths, in pixels of shift"),
    CHOICE(smoothing, "of the source's depth", "none", "gaussian"),
    ML_NUMBER_SETTING(ml_warp_params, sigma, REAL, "0", 0, 500,
                      "its width in pixels; 0 is the least that opens no holes"),
    CHOICE(border, "holes along the border; crop enlarges the rest", "keep", "crop"),
    CHOICE(colours, "whether a second source takes the colours of the first", "match", "keep"),
    CHOICE(blend, "where two sources show the same", "weighted", "nearest"),
    CHOICE(expansion, "gaps that a forward move opens; auto is graph if they are wide, else off",
           "auto", "none", "bilinear", "graph", "off"),
    CHOICE(solver, "graph: squared or absolute errors", "ul2a", "irls"),
    CHOICE(positions, "graph: where a source pixel is taken to land", "exact", "rounded"),
    ML_NUMBER_SETTING(ml_warp_params, smoothness, REAL, "0.05", 0.001, 10,
                      "graph: the weight of the prior"),
    { 0 },
};

const ml_configurable ml_warp_config = { "warp", settings, sizeof(ml_warp_params) };
