#include "lib/html.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "lib/html_rules.h"
#include "lib/html_tree.h"
#include "lib/memory.h"
#include "lib/text.h"

enum {
    MAX_MEDIUM = 9999,
    MAX_TREE_DEPTH = 512, /* as in browsers */
    MAX_PASSES = 8,
};

typedef struct {
    ml_buffer out;
    ml_html_review *review;
    bool text_only, full;
    size_t closing; /* bytes that the open elements still need */
    int tree_depth, depth;
} writer;

static bool put(writer *w, const char *bytes, size_t size)
{
    if (w->out.size + w->closing + size > ML_HTML_MAX_SIZE) w->full = w->review->too_large = true;
    if (!w->full) ml_buffer_add(&w->out, bytes, size);
    return !w->full;
}

static void put_text(writer *w, const char *text)
{
    for (size_t size; *text && !w->full; text += size) {
        const char *escape = *text == '<' ? "&lt;" : *text == '>' ? "&gt;" : NULL;

        for (size = 1; (text[size] & 0xC0) == 0x80;)
            size++;
        if (*text == '&') escape = "&amp;";
        if (escape && !w->text_only)
            put(w, escape, strlen(escape));
        else if ((unsigned char)*text < ' ' && *text != '\n' && *text != '\t')
            put(w, " ", 1);
        else
            put(w, text, size);
    }
}

static int medium_of(const writer *w, const GumboElement *image)
{
    const GumboAttribute *source = gumbo_get_attribute(&image->attributes, "src");
    const GumboAttribute *medium = gumbo_get_attribute(&image->attributes, "data-medium");
    int64_t number;

    if (w->review->medium_of)
        return source ? w->review->medium_of(w->review->context, source->value) : ML_NONE;
    return medium && ml_text_whole(medium->value, 0, MAX_MEDIUM, &number) ? (int)number : ML_NONE;
}

static bool put_start_tag(writer *w, const char *tag, const GumboElement *element, int medium)
{
    ml_buffer start = { 0 };
    bool is_link = false, written;

    ml_buffer_printf(&start, "<%s", tag);
    if (medium != ML_NONE) ml_buffer_printf(&start, " data-medium=\"%d\"", medium);
    for (unsigned i = 0; i < element->attributes.length; i++) {
        const GumboAttribute *given = element->attributes.data[i];
        char *value = ml_html_attribute(tag, given->name, given->value, &w->review->removed);

        if (!value) continue;
        is_link = is_link || strcmp(given->name, "href") == 0;
        ml_buffer_printf(&start, " %s=\"", given->name);
        ml_buffer_put_markup_text(&start, value);
        ml_buffer_puts(&start, "\"");
        free(value);
    }
    /* The page's address is the rater's key, so it must not travel as the referrer. */
    if (is_link) ml_buffer_puts(&start, " target=\"_blank\" rel=\"noopener noreferrer\"");
    ml_buffer_puts(&start, ">");
    /* A parser swallows one line end here. */
    if (element->tag == GUMBO_TAG_PRE) ml_buffer_puts(&start, "\n");
    written = put(w, start.data, start.size);
    ml_buffer_free(&start);
    return written;
}

static void put_children(writer *w, const GumboElement *element);

static void put_kept(writer *w, const char *tag, const GumboElement *element, int medium)
{
    size_t end_size = ml_html_tag_is_void(tag) ? 0 : strlen(tag) + strlen("</>");

    w->closing += end_size;
    if (put_start_tag(w, tag, element, medium) && end_size) {
        w->depth++;
        put_children(w, element);
        w->depth--;
        ml_buffer_printf(&w->out, "</%s>", tag);
    }
    w->closing -= end_size;
}

static void put_element(writer *w, const GumboElement *element)
{
    const char *tag = gumbo_normalized_tagname(element->tag);
    ml_tag_rule rule = ml_html_tag_rule(tag);
    int medium = element->tag == GUMBO_TAG_IMG ? medium_of(w, element) : ML_NONE;

    if (rule == ML_TAG_REMOVED || (element->tag == GUMBO_TAG_IMG && medium == ML_NONE)) {
        char *name = ml_format("<%s>", tag);

        ml_names_add(&w->review->removed, name);
        free(name);
    } else if (rule == ML_TAG_UNWRAPPED || w->text_only || w->depth >= ML_HTML_MAX_DEPTH) {
        if (rule == ML_TAG_BLOCK && w->text_only) put(w, " ", 1);
        put_children(w, element);
        if (rule == ML_TAG_BLOCK && w->text_only) put(w, " ", 1);
    } else {
        put_kept(w, tag, element, medium);
    }
}

static void put_children(writer *w, const GumboElement *element)
{
    if (w->tree_depth >= MAX_TREE_DEPTH) {
        w->review->too_large = true;
        return;
    }
    w->tree_depth++;
    for (unsigned i = 0; i < element->children.length && !w->full; i++) {
        const GumboNode *node = element->children.data[i];

        if (node->type == GUMBO_NODE_ELEMENT)
            put_element(w, &node->v.element);
        else if (node->type == GUMBO_NODE_TEXT || node->type == GUMBO_NODE_WHITESPACE)
            put_text(w, node->v.text.text);
    }
    w->tree_depth--;
}

/* Parsing takes time with the square of the tags that are open. */
static size_t size_within_limits(const char *html)
{
    size_t size = 0;

    for (int tags = 0; html[size] && size < ML_HTML_MAX_SIZE; size++)
        if (html[size] == '<' && isalpha((unsigned char)html[size + 1]) &&
            ++tags > ML_HTML_MAX_TAGS)
            break;
    return size;
}

bool ml_html_fits(const char *html)
{
    return !html[size_within_limits(html)];
}

static char *rewrite(const char *html, bool text_only, ml_html_review *review)
{
    writer w = { .review = review, .text_only = text_only };
    size_t size = size_within_limits(html);
    ml_html_tree tree;

    for (ml_html_parse(html, size, &tree); !tree.body; ml_html_parse(html, size, &tree)) {
        ml_html_tree_free(&tree);
        size /= 2;
    }
    if (html[size]) review->too_large = true;
    put_children(&w, &tree.body->v.element);
    ml_html_tree_free(&tree);
    return ml_buffer_take(&w.out);
}

char *ml_html_clean_reviewed(const char *html, ml_html_review *review)
{
    char *clean = rewrite(html, false, review), *text;
    ml_html_review later = { 0 };
    writer plain = { .review = &later };
    bool settled = false;

    /* With a tag taken out, the rest may parse into another tree. What we hand on must be what a
     * browser reads, so it is cleaned until it stays the same. */
    for (int pass = 1; pass < MAX_PASSES && !settled; pass++) {
        char *again = rewrite(clean, false, &later);

        settled = strcmp(again, clean) == 0;
        free(clean);
        clean = again;
    }
    if (!settled) {
        text = ml_html_text(clean);
        put_text(&plain, text);
        free(text);
        free(clean);
        clean = ml_buffer_take(&plain.out);
    }
    review->too_large = review->too_large || later.too_large;
    ml_names_free(&later.removed);
    return clean;
}

char *ml_html_clean(const char *html)
{
    ml_html_review review = { 0 };
    char *clean = ml_html_clean_reviewed(html, &review);

    ml_names_free(&review.removed);
    return clean;
}

char *ml_html_text(const char *html)
{
    ml_html_review review = { 0 };
    char *text = ml_text_printable(rewrite(html, true, &review)), *end = text;

    for (const char *at = ml_text_trim(text); *at; at++)
        if (*at != ' ' || at[1] != ' ') *end++ = *at;
    *end = '\0';
    ml_names_free(&review.removed);
    return text;
}
