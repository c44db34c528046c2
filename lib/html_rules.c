#include "lib/html_rules.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "lib/memory.h"
#include "lib/text.h"

/* Lists of words, with a space on both sides of each. */
static const char inline_tags[] = " a abbr acronym b bdi bdo big cite code del dfn em font i img "
                                  "ins kbd mark q s samp small span strike strong sub sup tt u var "
                                  "wbr ";
static const char block_tags[] = " address article aside blockquote br caption center col colgroup "
                                 "dd details div dl dt figcaption figure footer h1 h2 h3 h4 h5 h6 "
                                 "header hr li ol p pre section summary table tbody td tfoot th "
                                 "thead tr ul ";
static const char removed_tags[] = " applet audio base button canvas datalist embed frame iframe "
                                   "input link math meta noembed noframes noscript object option "
                                   "script select style svg template textarea title video ";
static const char plain_attributes[] = " align bgcolor border cellpadding cellspacing clear color "
                                       "colspan dir face height lang noshade nowrap open reversed "
                                       "rowspan scope size span start type valign value width ";
static const char style_properties[] =
    " background background-color border border-bottom border-collapse border-color border-left "
    "border-radius border-right border-spacing border-style border-top border-width clear color "
    "direction display float font font-family font-size font-style font-variant font-weight height "
    "letter-spacing line-height list-style list-style-type margin margin-bottom margin-left "
    "margin-right margin-top max-height max-width min-height min-width padding padding-bottom "
    "padding-left padding-right padding-top text-align text-decoration text-indent text-transform "
    "vertical-align white-space width word-spacing ";

static bool is_listed(const char *word, const char *list)
{
    size_t length = strlen(word);

    if (!length || strchr(word, ' ')) return false;
    for (const char *at = strstr(list, word); at; at = strstr(at + 1, word))
        if (at[-1] == ' ' && at[length] == ' ') return true;
    return false;
}

ml_tag_rule ml_html_tag_rule(const char *tag)
{
    if (is_listed(tag, inline_tags)) return ML_TAG_INLINE;
    if (is_listed(tag, block_tags)) return ML_TAG_BLOCK;
    return is_listed(tag, removed_tags) ? ML_TAG_REMOVED : ML_TAG_UNWRAPPED;
}

bool ml_html_tag_is_void(const char *tag)
{
    return is_listed(tag, " br col hr img wbr ");
}

static bool ends_in_colour_function(const char *start, const char *end)
{
    const char *name = end;

    while (name > start && (isalnum((unsigned char)name[-1]) || name[-1] == '-'))
        name--;
    if (end - name != 3 && (end - name != 4 || tolower((unsigned char)name[3]) != 'a'))
        return false;
    return strncasecmp(name, "rgb", 3) == 0 || strncasecmp(name, "hsl", 3) == 0;
}

/* Words, numbers and colours: no escapes, comments or other functions, and no negative length,
 * which could pull text over the rest of the page. */
static bool is_plain_value(const char *value)
{
    for (const char *at = value; *at; at++) {
        unsigned char c = (unsigned char)*at;

        if (c == '(' && ends_in_colour_function(value, at)) continue;
        if (c == '-' && (isdigit((unsigned char)at[1]) || at[1] == '.')) return false;
        if (!isalnum(c) && c < 0x80 && !strchr(" #%.,-+'\")/!", c)) return false;
    }
    return true;
}

static char *clean_style(const char *style, ml_names *removed)
{
    char *copy = ml_text_printable(ml_strdup(style)), *rest = NULL;
    ml_buffer out = { 0 };

    for (char *rule = strtok_r(copy, ";", &rest); rule; rule = strtok_r(NULL, ";", &rest)) {
        char *value = strchr(rule, ':');

        if (!value) continue;
        *value = '\0';
        value = ml_text_trim(value + 1);
        rule = ml_text_trim(rule);
        for (char *at = rule; *at; at++)
            *at = (char)tolower((unsigned char)*at);
        if (is_listed(rule, style_properties) && is_plain_value(value))
            ml_buffer_printf(&out, "%s%s: %s", out.size ? "; " : "", rule, value);
        else
            ml_names_add(removed, rule);
    }
    free(copy);
    return out.data;
}

static char *clean_link(const char *address)
{
    static const char *const schemes[] = { "http://", "https://", "mailto:" };
    char *copy = ml_text_printable(ml_strdup(address)), *link = NULL;
    const char *trimmed = ml_text_trim(copy);

    for (size_t i = 0; i < ML_COUNT(schemes) && !link; i++)
        if (strncasecmp(trimmed, schemes[i], strlen(schemes[i])) == 0) link = ml_strdup(trimmed);
    free(copy);
    return link;
}

char *ml_html_attribute(const char *tag, const char *name, const char *value, ml_names *removed)
{
    char *kept = NULL;

    if (strcmp(name, "style") == 0) return clean_style(value, removed);
    if (strcmp(name, "href") == 0 && strcmp(tag, "a") == 0)
        kept = clean_link(value);
    else if (strcmp(name, "title") == 0 || (strcmp(name, "alt") == 0 && strcmp(tag, "img") == 0))
        kept = ml_text_printable(ml_strdup(value));
    else if (is_listed(name, plain_attributes) &&
             (strcmp(name, "size") == 0 ? strspn(value, "+-0123456789") == strlen(value)
                                        : is_plain_value(value)))
        kept = ml_strdup(value);
    /* These are written anew, or mean nothing without a style sheet. */
    if (!kept && !is_listed(name, " class id name rel target src data-medium "))
        ml_names_add(removed, name);
    return kept;
}
