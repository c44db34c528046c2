/* The allow-lists behind html.h. Names are in lower case. */
#ifndef ML_LIB_HTML_RULES_H
#define ML_LIB_HTML_RULES_H

#include <stdbool.h>

#include "lib/names.h"

typedef enum {
    ML_TAG_UNWRAPPED, /* its content stays */
    ML_TAG_REMOVED,   /* with its content */
    ML_TAG_INLINE,
    ML_TAG_BLOCK,
} ml_tag_rule;

ml_tag_rule ml_html_tag_rule(const char *tag);
bool ml_html_tag_is_void(const char *tag);

/* The value to write, as a new string, or NULL. What is lost is added to `removed`. */
char *ml_html_attribute(const char *tag, const char *name, const char *value, ml_names *removed);

#endif
