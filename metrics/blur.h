/* Gaussian smoothing of maps. The result has the same bits on every instruction set. */
#ifndef ML_METRICS_BLUR_H
#define ML_METRICS_BLUR_H

#include "lib/picture/picture.h"

/* In place, out to three deviations. Beyond the border, the map repeats its edge. */
void ml_map_blur(ml_map *map, double sigma);

#endif
