/* HTML parsed as a browser would, by Gumbo, within a budget of memory. */
#ifndef ML_LIB_HTML_TREE_H
#define ML_LIB_HTML_TREE_H

#include <gumbo.h>
#include <setjmp.h>

typedef struct {
    const GumboNode *body; /* NULL if the budget ran out */
    union ml_html_block *blocks;
    size_t used;
    jmp_buf over_budget;
} ml_html_tree;

/* Parses `size` bytes as the content of a page's body. SVG, MathML, templates and drop-down lists
 * come out as <object>. Free the tree in any case. */
void ml_html_parse(const char *html, size_t size, ml_html_tree *tree);
void ml_html_tree_free(ml_html_tree *tree);

#endif
