/* The two formats in which PHP wrote QualityCrowd2's data. */
#ifndef ML_STUDIES_QC_PHP_H
#define ML_STUDIES_QC_PHP_H

#include "lib/json.h"

/* What serialize() wrote, as new JSON, or NULL. Arrays become objects; none holds another. */
cJSON *ml_php_unserialize(const ml_buffer *bytes);

/* One row of fputcsv() as a new array of strings, or NULL; `*at` moves past it. PHP does not double
 * a quote after a backslash, so \" before a comma or line end has two readings: it is text, unless
 * `backslash_may_end`. */
cJSON *ml_php_csv_row(const char **at, char separator, bool backslash_may_end);

#endif
