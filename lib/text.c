#include "lib/text.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <utf8proc.h>

#include "lib/memory.h"

size_t ml_text_length(const char *text)
{
    size_t length = 0;
    for (; *text; text++)
        length += (*text & 0xC0) != 0x80;
    return length;
}

/* utf8proc gives NULL for bytes that are not UTF-8. */
static char *mapped_or_copy(utf8proc_uint8_t *mapped, const char *text)
{
    return mapped ? (char *)mapped : ml_strdup(text);
}

char *ml_text_composed(const char *text)
{
    return mapped_or_copy(utf8proc_NFC((const utf8proc_uint8_t *)text), text);
}

char *ml_text_folded(const char *text)
{
    return mapped_or_copy(utf8proc_NFKC_Casefold((const utf8proc_uint8_t *)text), text);
}

/* The bytes of the blank character at `text`, or 0. */
static size_t blank_at(const char *text)
{
    static const char *const wide[] = { "\xC2\xA0", "\xE2\x80\x8B", "\xE2\x80\xAF", "\xEF\xBB\xBF",
                                        "\xE3\x80\x80" };

    if ((unsigned char)*text < 0x80) return *text == ' ' || (*text >= '\t' && *text <= '\r');
    for (size_t i = 0; i < ML_COUNT(wide); i++)
        if (strncmp(text, wide[i], strlen(wide[i])) == 0) return strlen(wide[i]);
    return 0;
}

char *ml_text_trim(char *text)
{
    for (size_t blank; (blank = blank_at(text)) > 0;)
        text += blank;
    for (size_t length = strlen(text); length > 0;) {
        do
            length--;
        while (length > 0 && (text[length] & 0xC0) == 0x80);
        if (!blank_at(text + length)) break;
        text[length] = '\0';
    }
    return text;
}

char *ml_text_printable(char *text)
{
    for (char *at = text; *at; at++)
        if (iscntrl((unsigned char)*at)) *at = ' ';
    return text;
}

static const char *skip_joiners(const char *text)
{
    return text + strspn(text, " _-");
}

bool ml_text_is_one_of(const char *text, const char *words)
{
    for (const char *word = words;; word++) {
        const char *at = skip_joiners(text);
        word = skip_joiners(word);
        while (*at && *word != '|' &&
               tolower((unsigned char)*at) == tolower((unsigned char)*word)) {
            at = skip_joiners(at + 1);
            word = skip_joiners(word + 1);
        }
        if (!*at && (!*word || *word == '|')) return true;
        if (!(word = strchr(word, '|'))) return false;
    }
}

bool ml_text_number(const char *text, double *number)
{
    char *end;
    if (!*text || text[strspn(text, "0123456789+-.eE")]) return false;
    *number = strtod(text, &end);
    return !*end && isfinite(*number);
}

bool ml_text_may_group_thousands(const char *number)
{
    const char *digits = number + strcspn(number, "0123456789.,");
    const char *mark = digits + strspn(digits, "0123456789");

    return *digits != '0' && mark > digits && mark - digits <= 3 &&
           (*mark == '.' || *mark == ',') && strspn(mark + 1, "0123456789") == 3 && !mark[4];
}

bool ml_text_whole(const char *text, int64_t min, int64_t max, int64_t *number)
{
    size_t digits = strspn(text, "0123456789");
    if (digits == 0 || digits > 18 || text[digits]) return false;
    *number = strtoll(text, NULL, 10);
    return *number >= min && *number <= max;
}

void ml_text_of_number(double number, char text[ML_NUMBER_SIZE])
{
    /* Most are whole, and those print several times as fast. */
    if (number > -1e15 && number < 1e15 && number == (double)(long long)number) {
        snprintf(text, ML_NUMBER_SIZE, "%lld", (long long)number);
        return;
    }
    for (int digits = 15; digits <= 17; digits++) {
        snprintf(text, ML_NUMBER_SIZE, "%.*g", digits, number + 0.0); /* never "-0" */
        if (strtod(text, NULL) == number) return;
    }
}

ml_status ml_check_plain_name(const char *name, ml_error *err)
{
    size_t length = 0;

    while (isalnum((unsigned char)name[length]) ||
           (length && name[length] && strchr("._-", name[length])))
        length++;
    if (length > 0 && length <= 100 && !name[length]) return ML_OK;
    return ml_fail(err, ML_INVALID,
                   "\"%.120s\" cannot be a name: use up to 100 letters (a-z), digits, '.', '_' and "
                   "'-', and start with a letter or digit",
                   name);
}

const char *ml_text_after(const char *text, const char *prefix)
{
    return strncmp(text, prefix, strlen(prefix)) == 0 ? text + strlen(prefix) : NULL;
}

int ml_text_find(const char *word, const char *const *list)
{
    for (int i = 0; list[i]; i++)
        if (strcmp(word, list[i]) == 0) return i;
    return -1;
}

/* Levenshtein's, ignoring case. */
static size_t edit_distance(const char *a, const char *b)
{
    size_t row[64], length = strlen(b);

    if (length >= ML_COUNT(row)) return SIZE_MAX;
    for (size_t j = 0; j <= length; j++)
        row[j] = j;
    for (; *a; a++) {
        size_t diagonal = row[0]++;
        for (size_t j = 1; j <= length; j++) {
            size_t replaced =
                diagonal + (tolower((unsigned char)*a) != tolower((unsigned char)b[j - 1]));
            diagonal = row[j];
            row[j] = ML_MIN(replaced, ML_MIN(row[j], row[j - 1]) + 1);
        }
    }
    return row[length];
}

void ml_error_unknown(ml_error *err, const char *what, const char *word, const char *const *known)
{
    const char *nearest = NULL;
    size_t best = 2 + ML_MIN(strlen(word), 12) / 3;
    ml_buffer all = { 0 };

    for (size_t i = 0; known[i]; i++) {
        size_t distance = edit_distance(known[i], word);
        if (distance < best && distance < strlen(known[i])) {
            best = distance;
            nearest = known[i];
        }
        if (i <= 24) ml_buffer_list(&all, i < 24 ? known[i] : "...");
    }
    if (nearest)
        ml_error_set(err, "unknown %s \"%.200s\"; did you mean \"%s\"?", what, word, nearest);
    else
        ml_error_set(err, "unknown %s \"%.200s\"; %s%s", what, word,
                     all.size ? "the choices are " : "there are none", all.size ? all.data : "");
    ml_buffer_free(&all);
}
