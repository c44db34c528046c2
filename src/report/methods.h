/* A paragraph for a paper: the design, the panel, who was left out and why, and the statistics. */
#ifndef ML_SRC_REPORT_METHODS_H
#define ML_SRC_REPORT_METHODS_H

#include "lib/json.h"

/* A new string. The "inputs" of a comparison or correlation bring their own "methods". */
char *ml_methods_paragraph(const cJSON *result);

/* Only how an analysis came by its scores: the "methods" of such an input. */
char *ml_methods_of_scores(const cJSON *analysis);

/* How a paragraph names a rater of an analysis whom screening touched, from the space before the
 * name on. A new string. */
char *ml_methods_mention(const cJSON *rater);

#endif
