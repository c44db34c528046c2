#include "lib/text.h"

#include <ctype.h>
#include <iconv.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <utf8proc.h>

#include "lib/file.h"
#include "lib/memory.h"

bool ml_text_is_utf8(const char *bytes, size_t size)
{
    static const unsigned smallest[] = { 0, 0x80, 0x800, 0x10000 };
    const unsigned char *at = (const unsigned char *)bytes, *end = at + size;

    while (at < end) {
        unsigned code = *at++;
        if (code < 0x80) continue;
        if (code < 0xC0 || code > 0xF4) return false;
        int more = 1 + (code >= 0xE0) + (code >= 0xF0);
        if (end - at < more) return false;
        code &= 0x3FU >> more;
        for (int i = 0; i < more; i++, at++) {
            if ((*at & 0xC0) != 0x80) return false;
            code = code << 6 | (*at & 0x3FU);
        }
        if (code < smallest[more] || code > 0x10FFFF || (code >> 11) == 0x1B) return false;
    }
    return true;
}

/* NULL for a file of single bytes. */
static const char *wide_encoding(const ml_buffer *raw)
{
    const unsigned char *start = (const unsigned char *)raw->data;

    if (raw->size >= 4 && !start[2] && !start[3] && start[0]) return "UTF-32LE";
    if (raw->size >= 4 && !start[0] && !start[1] && start[3]) return "UTF-32BE";
    if (raw->size < 2) return NULL;
    if ((start[0] == 0xFF && start[1] == 0xFE) || (start[0] && !start[1])) return "UTF-16LE";
    if ((start[0] == 0xFE && start[1] == 0xFF) || (!start[0] && start[1])) return "UTF-16BE";
    return NULL;
}

static bool convert_to_utf8(ml_buffer *text, const char *encoding)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1) return false;

    size_t capacity = text->size * 3 + 1, in_left = text->size, out_left = capacity - 1;
    char *converted = ml_alloc(capacity, 1), *in = text->data, *out = converted;
    bool whole = iconv(converter, &in, &in_left, &out, &out_left) != (size_t)-1;
    iconv_close(converter);
    free(text->data);
    *text = (ml_buffer){ converted, (size_t)(out - converted), capacity };
    return whole;
}

static void drop_mark_and_returns(ml_buffer *text)
{
    const char *in = text->data;
    char *out = text->data;

    while (strncmp(in, "\xEF\xBB\xBF", 3) == 0)
        in += 3;
    if (in == out && !memchr(in, '\r', text->size)) return;
    /* Old DOS programs end a file with Ctrl-Z. */
    for (; *in && !(in[0] == '\x1A' && !in[1]); in++) {
        if (*in != '\r')
            *out++ = *in;
        else if (in[1] != '\n')
            *out++ = '\n';
    }
    *out = '\0';
    text->size = (size_t)(out - text->data);
}

static const char *why_not_text(const ml_buffer *raw)
{
    if (strncmp(raw->data, "PK\x03\x04", 4) == 0 || strncmp(raw->data, "\xD0\xCF\x11\xE0", 4) == 0)
        return "this is a workbook or an archive, not text; save it as CSV";
    if (strncmp(raw->data, "\x1F\x8B", 2) == 0) return "this file is compressed; unpack it first";
    return "this is not a text file in UTF-8, UTF-16 or Windows-1252; save it as UTF-8";
}

ml_status ml_text_read(const char *path, size_t limit, ml_buffer *text, cJSON *notes, ml_error *err)
{
    ML_TRY(ml_file_read(path, limit, text, err));
    return ml_text_decode(path, text, notes, err);
}

ml_status ml_text_decode(const char *path, ml_buffer *text, cJSON *notes, ml_error *err)
{
    const char *reason = why_not_text(text), *encoding = wide_encoding(text);
    const bool legacy =
        !encoding && strlen(text->data) == text->size && !ml_text_is_utf8(text->data, text->size);

    if (legacy) encoding = "WINDOWS-1252";
    if ((encoding && !convert_to_utf8(text, encoding)) || strlen(text->data) != text->size) {
        ml_buffer_free(text);
        return ml_fail(err, ML_INVALID, "%s: %s", path, reason);
    }
    drop_mark_and_returns(text);
    if (legacy && notes)
        ml_json_add_note(
            notes, "encoding",
            "%s is not UTF-8 and was read as Windows-1252; if text looks wrong, save it as UTF-8",
            path);
    return ML_OK;
}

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
