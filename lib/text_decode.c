/* From the bytes of a file, in any usual encoding, to UTF-8. */
#include <iconv.h>
#include <stdlib.h>
#include <string.h>

#include "lib/file.h"
#include "lib/memory.h"
#include "lib/text.h"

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
