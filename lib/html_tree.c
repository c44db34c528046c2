#include "lib/html_tree.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "lib/file.h"
#include "lib/memory.h"

/* Unclosed formatting is copied into every later paragraph, so a tree can grow with the square of
 * its text. */
#define BUDGET (32 * ML_MIB)

union ml_html_block {
    union ml_html_block *next;
    max_align_t alignment;
};

static void *allocate(void *context, size_t size)
{
    ml_html_tree *tree = context;
    union ml_html_block *block;

    tree->used += size + sizeof *block;
    if (tree->used > BUDGET) longjmp(tree->over_budget, 1);
    block = ml_alloc(1, size + sizeof *block);
    block->next = tree->blocks;
    tree->blocks = block;
    return block + 1;
}

/* Everything is freed with the tree; Gumbo's own way recurses as deep as the tree is. */
static void release_later(void *context, void *memory)
{
    (void)context;
    (void)memory;
}

/* Gumbo 0.10 fails assertions on some misnested tags with parsing rules of their own. We keep none
 * of those, so they are renamed before it sees them. */
static const struct {
    const char *tag, *stand_in;
} renamed[] = {
    { "svg", "object" },    { "math", "object" },   { "template", "object" },
    { "select", "object" }, { "isindex", "input" }, { "frameset", "object" },
    { "nobr", "span" },     { "form", "div" },
};

static size_t put_stand_in(ml_buffer *page, const char *name, size_t room)
{
    for (size_t i = 0; i < ML_COUNT(renamed); i++) {
        size_t length = strlen(renamed[i].tag);

        if (length >= room || strncasecmp(name, renamed[i].tag, length) != 0) continue;
        if (!strchr(" \t\n\r\f/>", name[length])) continue;
        ml_buffer_puts(page, renamed[i].stand_in);
        return length;
    }
    return 0;
}

/* Gumbo 0.10 lets the number after "&#" overflow, into bytes that are no UTF-8. */
static size_t put_number_in_range(ml_buffer *page, const char *number, size_t room)
{
    enum { LAST_CODE_POINT = 0x10FFFF };
    const bool hex = room > 0 && (*number == 'x' || *number == 'X');
    size_t length = hex;
    long value = 0;

    for (; length < room; length++) {
        const int digit = tolower((unsigned char)number[length]);
        if (!(hex ? isxdigit(digit) : isdigit(digit))) break;
        if (value <= LAST_CODE_POINT)
            value = value * (hex ? 16 : 10) + (isdigit(digit) ? digit - '0' : digit - 'a' + 10);
    }
    if (value <= LAST_CODE_POINT) return 0;
    ml_buffer_puts(page, hex ? "xFFFD" : "65533");
    return length;
}

static void parse_page(const ml_buffer *page, ml_html_tree *tree)
{
    GumboOptions options = kGumboDefaultOptions;
    const GumboVector *parts;

    options.allocator = allocate;
    options.deallocator = release_later;
    options.userdata = tree;
    options.max_errors = 0;
    parts = &gumbo_parse_with_options(&options, page->data, page->size)->root->v.element.children;
    for (unsigned i = 0; i < parts->length; i++) {
        const GumboNode *part = parts->data[i];

        if (part->type == GUMBO_NODE_ELEMENT && part->v.element.tag == GUMBO_TAG_BODY)
            tree->body = part;
    }
}

static void parse_within_budget(const ml_buffer *page, ml_html_tree *tree)
{
    if (setjmp(tree->over_budget) == 0) parse_page(page, tree);
}

void ml_html_parse(const char *html, size_t size, ml_html_tree *tree)
{
    ml_buffer page = { 0 };

    *tree = (ml_html_tree){ 0 };
    ml_buffer_puts(&page, "<!DOCTYPE html><body>");
    for (size_t i = 0; i < size;) {
        bool before_name = html[i] == '<' || (html[i] == '/' && i && html[i - 1] == '<');
        bool before_number = html[i] == '#' && i && html[i - 1] == '&';

        ml_buffer_add(&page, &html[i++], 1);
        if (before_name) i += put_stand_in(&page, html + i, size - i);
        if (before_number) i += put_number_in_range(&page, html + i, size - i);
    }
    parse_within_budget(&page, tree);
    ml_buffer_free(&page);
}

void ml_html_tree_free(ml_html_tree *tree)
{
    while (tree->blocks) {
        union ml_html_block *next = tree->blocks->next;

        free(tree->blocks);
        tree->blocks = next;
    }
    tree->body = NULL;
}
