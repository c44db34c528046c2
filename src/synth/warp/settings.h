/* The parameters behind ml_warp_config. */
#ifndef ML_SRC_SYNTH_WARP_SETTINGS_H
#define ML_SRC_SYNTH_WARP_SETTINGS_H

enum { ML_MAP_FORWARD, ML_MAP_BACKWARD, ML_MAP_LAYERED };
enum { ML_SAMPLE_CUBIC, ML_SAMPLE_LINEAR, ML_SAMPLE_NEAREST };
enum { ML_CRACKS_CLOSE, ML_CRACKS_KEEP };
enum { ML_REPAIR_AUTO, ML_REPAIR_ON, ML_REPAIR_OFF };
enum { ML_SMOOTH_NONE, ML_SMOOTH_GAUSSIAN };
enum { ML_BORDER_KEEP, ML_BORDER_CROP };
enum { ML_COLOURS_MATCH, ML_COLOURS_KEEP };
enum { ML_BLEND_WEIGHTED, ML_BLEND_NEAREST };
enum {
    ML_EXPANSION_AUTO,
    ML_EXPANSION_NONE,
    ML_EXPANSION_BILINEAR,
    ML_EXPANSION_GRAPH,
    ML_EXPANSION_OFF
};
enum { ML_SOLVER_UL2A, ML_SOLVER_IRLS };
enum { ML_POSITIONS_EXACT, ML_POSITIONS_ROUNDED };

typedef struct {
    int mapping, sampling, cracks, unknown, refine, ghosts;
    double bilateral_space, bilateral_range;
    int smoothing, border;
    double sigma;
    int colours, blend;
    int expansion, solver, positions;
    double smoothness;
} ml_warp_params;

#endif
