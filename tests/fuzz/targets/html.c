/* The HTML sanitizer. What it gives is checked by a reader of its own, which knows no quirks. */
#include "lib/html.h"
#include "lib/text.h"
#include "tests/fuzz/fuzz.h"

static const char *take_word(const char *at, char word[32])
{
    const size_t length = strspn(at, "abcdefghijklmnopqrstuvwxyz123456-");

    REQUIRE(length > 0 && length < 32);
    memcpy(word, at, length);
    word[length] = '\0';
    return at + length;
}

static const char *check_attribute(const char *at)
{
    char name[32];

    REQUIRE((at = ml_text_after(take_word(at, name), "=\"")));
    REQUIRE(!ml_text_after(name, "on") &&
            !ml_text_is_one_of(name, "src|srcset|background|id|name"));
    const size_t length = strcspn(at, "\"<>");
    char *raw = ml_format("%.*s", (int)length, at), *value = ml_text_folded(raw);
    if (strcmp(name, "href") == 0)
        REQUIRE(ml_text_after(value, "http:") || ml_text_after(value, "https:") ||
                ml_text_after(value, "mailto:"));
    if (strcmp(name, "style") == 0) REQUIRE(!strstr(value, "url(") && !strchr(value, '\\'));
    free(raw);
    free(value);
    REQUIRE(at[length] == '"');
    return at + length + 1;
}

static void check_tags(const char *html)
{
    char name[32];

    for (const char *at = html; (at = strchr(at, '<'));) {
        at = take_word(at + 1 + (at[1] == '/'), name);
        REQUIRE(!ml_text_is_one_of(name, "script|style|iframe|object|embed|form|input|link|meta|"
                                         "base|svg|math|template|textarea|noscript|video|audio"));
        while (*at == ' ')
            at = check_attribute(at + 1);
        REQUIRE(*at == '>');
    }
}

bool fuzz_html(const ml_buffer *input, cJSON *notes, ml_error *err)
{
    ml_buffer html = fuzz_text_part(input, 0, err);

    (void)notes;
    if (!html.data) return false;
    char *clean = ml_html_clean(html.data), *again = ml_html_clean(clean);
    char *text = ml_html_text(html.data);
    check_tags(clean);
    REQUIRE(strcmp(clean, again) == 0 && ml_text_is_utf8(clean, strlen(clean)));
    REQUIRE(!strchr(text, '\n') && ml_text_is_utf8(text, strlen(text)));
    free(clean);
    free(again);
    free(text);
    ml_buffer_free(&html);
    return true;
}
