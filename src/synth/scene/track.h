/* The frames of one view's colour or depth, whether in pictures, Y4M or raw YUV. */
#ifndef ML_SRC_SYNTH_SCENE_TRACK_H
#define ML_SRC_SYNTH_SCENE_TRACK_H

#include "src/synth/scene.h"

/* Sets the scene's frames, unless its file has, and checks that every track has them all. */
ml_status ml_scene_count_frames(ml_scene *scene, cJSON *notes, ml_error *err);

/* Grey or RGB, of 8 or 16 bits. */
ml_status ml_track_colour(const ml_track *track, int frame, bool keep_levels, ml_picture *picture,
                          ml_error *err);

/* As ml_map_load. */
ml_status ml_track_codes(const ml_track *track, int frame, ml_map *codes, unsigned *peak,
                         ml_error *err);

#endif
