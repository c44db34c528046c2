/* HTML that users wrote: its formatting stays, and nothing that runs, loads or asks. */
#ifndef ML_LIB_HTML_H
#define ML_LIB_HTML_H

#include <stdbool.h>

#include "lib/names.h"

/* What lies past the size or the number of tags is cut off; tags nested deeper leave only their
 * text. */
enum { ML_HTML_MAX_SIZE = 128 * 1024, ML_HTML_MAX_TAGS = 5000, ML_HTML_MAX_DEPTH = 64 };

/* Whether it is within the limits of size and tags, which is quick to tell. */
bool ml_html_fits(const char *html);

/* A new string: balanced HTML of allowed tags, attributes and style properties, which a second
 * cleaning leaves as it is. Links open in a new tab. The only picture is <img data-medium="N">,
 * which the page fills. */
char *ml_html_clean(const char *html);

/* A new string: the text that a reader sees, on one line. */
char *ml_html_text(const char *html);

/* For a caller that tells the author what was lost. Starts as { 0 }. */
typedef struct {
    /* Gives the medium that stands for an <img src>, or ML_NONE to leave it out. */
    int (*medium_of)(void *context, const char *source);
    void *context;
    ml_names removed; /* such as <script> and onclick; the caller frees it */
    bool too_large;
} ml_html_review;

char *ml_html_clean_reviewed(const char *html, ml_html_review *review);

#endif
