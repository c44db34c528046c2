/* One file a scene format. Each finds the sources' names in the scene, and fills in the rest. */
#ifndef ML_SRC_SYNTH_SCENE_FORMATS_H
#define ML_SRC_SYNTH_SCENE_FORMATS_H

#include "src/synth/scene.h"

/* `path` is the file that describes the scene. */
typedef ml_status ml_scene_reader(const ml_scene_request *request, const char *path,
                                  ml_scene *scene, cJSON *notes, ml_error *err);

ml_scene_reader ml_scene_read_json, ml_scene_read_middlebury, ml_scene_read_microsoft,
    ml_scene_read_vsrs;

/* The calibration file of a Microsoft Research folder, as a new string; NULL if there is none. */
char *ml_microsoft_calibration(const char *folder);

/* Finds a camera in the text files that both Microsoft Research and VSRS have: a name, then K,
 * two numbers of distortion, and three rows of R and t. What t means is left to the caller. */
ml_status ml_camera_from_list(const char *path, const char *name, ml_camera *camera, ml_error *err);

#endif
