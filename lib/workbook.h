/* The cells of an Excel workbook (.xlsx), as text. */
#ifndef ML_LIB_WORKBOOK_H
#define ML_LIB_WORKBOOK_H

#include "lib/json.h"

bool ml_is_workbook(const ml_buffer *bytes);

/* Gives an object of sheets by name, each an array of its rows that are not empty, each an array of
 * strings. `path` is for messages. */
ml_status ml_workbook_read(const char *path, const ml_buffer *bytes, cJSON **book, ml_error *err);

#endif
