/* Rectification of a calibrated pair: afterwards a point lies in the same row of both pictures. */
#ifndef ML_SRC_SYNTH_RECTIFY_H
#define ML_SRC_SYNTH_RECTIFY_H

#include "src/synth/scene.h"

/* Writes the request's two sources to `folder`, as a scene.json and its files. Adds "views" and
 * "notes" to the object `result`. `on_progress` may be NULL. */
ml_status ml_rectify(const ml_scene_request *request, const char *folder,
                     void (*on_progress)(size_t done, size_t total), cJSON *result, ml_error *err);

#endif
