#include "lib/workbook.h"

#include <expat.h>
#include <stdlib.h>
#include <string.h>
#include <zip.h>

#include "lib/file.h"
#include "lib/memory.h"
#include "lib/text.h"

enum { MOST_CELLS = 4000000, MOST_COLUMNS = 16384, MOST_SHEETS = 64, MOST_DEPTH = 64 };

/* Of unpacked XML, of the text that cells share and of the empty cells left out, together. Real
 * workbooks unpack to some 20 times their size. */
#define MOST_BYTES (256 * ML_MIB)
#define BYTES_FOR_ANY_FILE (4 * ML_MIB)
enum { BEST_COMPRESSION = 100, BYTES_OF_A_CELL = 16 };

typedef struct {
    zip_t *archive;
    XML_Parser parser;
    const char *fault;
    size_t bytes, most_bytes, cells;
    size_t pending; /* bytes since the last tag or text; expat reads them anew with each piece */
    cJSON *parts;   /* by the id of their relation */
    cJSON *sheets;  /* that id, by name */
    char **strings; /* shared by cells */
    size_t string_count, string_capacity;
    cJSON *rows, *row;
    int columns, column, depth;
    bool shared, in_text, in_hint;
    ml_buffer text;
} reader;

static const char too_large[] = "is past the limits of a workbook: 4 million cells, 64 sheets, and "
                                "unpacked 256 MiB or 100 times its size; save its sheets as CSV";
static const char damaged[] = "is damaged, or no .xlsx workbook";

bool ml_is_workbook(const ml_buffer *bytes)
{
    return bytes->size > 4 && memcmp(bytes->data, "PK\x03\x04", 4) == 0;
}

static bool is_called(const char *name, const char *wanted)
{
    const char *colon = strrchr(name, ':');

    return strcmp(colon ? colon + 1 : name, wanted) == 0;
}

static const char *attribute(const char **attributes, const char *name)
{
    for (; *attributes; attributes += 2)
        if (is_called(attributes[0], name)) return attributes[1];
    return "";
}

static void stop(reader *r, const char *fault)
{
    r->fault = fault;
    XML_StopParser(r->parser, false);
}

static void start_cell(reader *r, const char **attributes)
{
    int column = 0;

    for (const char *at = attribute(attributes, "r");
         *at >= 'A' && *at <= 'Z' && column <= MOST_COLUMNS; at++)
        column = 26 * column + *at - 'A' + 1;
    r->column = column ? column : r->column + 1;
    r->shared = strcmp(attribute(attributes, "t"), "s") == 0;
    if (r->column > MOST_COLUMNS || r->column <= r->columns) stop(r, damaged);
}

static void end_cell(reader *r, const char *text)
{
    int64_t index;

    if (r->shared && *text) {
        if (!ml_text_whole(text, 0, (int64_t)r->string_count - 1, &index)) {
            stop(r, damaged);
            return;
        }
        text = r->strings[index];
        r->bytes += strlen(text);
    }
    if (!*text || !r->rows || r->fault) return;
    if (!r->row) cJSON_AddItemToArray(r->rows, r->row = cJSON_CreateArray());
    r->bytes += (size_t)ML_MAX(r->column - r->columns - 1, 0) * BYTES_OF_A_CELL;
    for (; r->columns < r->column; r->cells++)
        cJSON_AddItemToArray(r->row, cJSON_CreateString(++r->columns == r->column ? text : ""));
    if (r->cells > MOST_CELLS || r->bytes > r->most_bytes) stop(r, too_large);
}

static void start_element(void *context, const char *name, const char **attributes)
{
    reader *r = context;

    r->pending = 0;
    if (++r->depth > MOST_DEPTH) stop(r, damaged);
    if (is_called(name, "c")) start_cell(r, attributes);
    if (is_called(name, "c") || is_called(name, "si")) ml_buffer_free(&r->text);
    if (is_called(name, "rPh")) r->in_hint = true; /* at pronunciation */
    r->in_text = !r->in_hint && (is_called(name, "t") || is_called(name, "v"));
    if (is_called(name, "row")) {
        r->row = NULL;
        r->columns = r->column = 0;
    } else if (is_called(name, "Relationship") && !r->rows) {
        cJSON_AddStringToObject(r->parts, attribute(attributes, "Id"),
                                attribute(attributes, "Target"));
        r->cells++;
    } else if (is_called(name, "sheet") && !r->rows) {
        cJSON_AddStringToObject(r->sheets, attribute(attributes, "name"),
                                attribute(attributes, "id"));
        if (cJSON_GetArraySize(r->sheets) > MOST_SHEETS) stop(r, too_large);
    }
    if (r->cells + r->string_count > MOST_CELLS) stop(r, too_large);
}

static void end_element(void *context, const char *name)
{
    reader *r = context;

    r->depth--;
    r->in_text = false;
    if (is_called(name, "rPh")) r->in_hint = false;
    if (is_called(name, "c")) end_cell(r, r->text.size ? r->text.data : "");
    if (!is_called(name, "si")) return;
    r->strings = ml_grow(r->strings, &r->string_capacity, r->string_count + 1, sizeof(char *));
    r->strings[r->string_count++] = ml_buffer_take(&r->text);
}

static void add_text(void *context, const char *text, int size)
{
    reader *r = context;

    r->pending = 0;
    if (r->in_text) ml_buffer_add(&r->text, text, (size_t)size);
}

/* No workbook declares entities, and they could blow a small file up. */
static void refuse_doctype(void *context, const char *name, const char *system, const char *public,
                           int has_subset)
{
    (void)name, (void)system, (void)public, (void)has_subset;
    stop(context, damaged);
}

static void read_part(reader *r, const char *name)
{
    zip_file_t *file = r->fault ? NULL : zip_fopen(r->archive, name, ZIP_FL_NOCASE);
    char piece[16384];
    zip_int64_t size = 1;
    zip_stat_t declared = { 0 };

    if (!file) {
        if (!r->fault) r->fault = damaged;
        return;
    }
    zip_stat(r->archive, name, ZIP_FL_NOCASE, &declared);
    r->parser = XML_ParserCreate(NULL);
    XML_SetUserData(r->parser, r);
    XML_SetElementHandler(r->parser, start_element, end_element);
    XML_SetCharacterDataHandler(r->parser, add_text);
    XML_SetStartDoctypeDeclHandler(r->parser, refuse_doctype);
    while (size && !r->fault) {
        size = zip_fread(file, piece, sizeof piece);
        if ((size < 0 || (zip_uint64_t)size > declared.size ||
             XML_Parse(r->parser, piece, (int)size, !size) != XML_STATUS_OK) &&
            !r->fault)
            r->fault = damaged;
        declared.size -= (zip_uint64_t)size;
        if (!r->fault && (r->bytes += (size_t)size) > r->most_bytes) r->fault = too_large;
        if (!r->fault && (r->pending += (size_t)size) > ML_MIB) r->fault = damaged;
    }
    XML_ParserFree(r->parser);
    zip_fclose(file);
}

/* Spares the unpacking, since no part is read past the size that it declares. */
static bool declares_too_much(const reader *r)
{
    size_t left = r->most_bytes;
    zip_stat_t part;

    for (zip_uint64_t i = 0; zip_stat_index(r->archive, i, 0, &part) == 0; i++) {
        if (!ml_path_has_extension(part.name, ".xml")) continue;
        if (part.size > left) return true;
        left -= part.size;
    }
    return false;
}

static void read_book(reader *r, cJSON *book)
{
    static const char strings[] = "xl/sharedStrings.xml";
    const cJSON *sheet;

    read_part(r, "xl/_rels/workbook.xml.rels");
    read_part(r, "xl/workbook.xml");
    if (zip_name_locate(r->archive, strings, ZIP_FL_NOCASE) >= 0) read_part(r, strings);
    cJSON_ArrayForEach (sheet, r->sheets) {
        const char *target = ml_json_string(r->parts, sheet->valuestring);
        char *part = target && *target == '/' ? ml_strdup(target + 1)
                                              : ml_format("xl/%s", target ? target : "");

        r->rows = cJSON_AddArrayToObject(book, sheet->string);
        r->row = NULL;
        read_part(r, part);
        free(part);
    }
}

ml_status ml_workbook_read(const char *path, const ml_buffer *bytes, cJSON **book, ml_error *err)
{
    zip_source_t *source = zip_source_buffer_create(bytes->data, bytes->size, false, NULL);
    reader r = { .archive = source ? zip_open_from_source(source, ZIP_RDONLY, NULL) : NULL };

    *book = NULL;
    if (!r.archive) {
        zip_source_free(source);
        return ml_fail(err, ML_INVALID, "%s: %s", path, damaged);
    }
    r.parts = cJSON_CreateObject();
    r.sheets = cJSON_CreateObject();
    *book = cJSON_CreateObject();
    r.most_bytes =
        ML_MIN(MOST_BYTES, BYTES_FOR_ANY_FILE + BEST_COMPRESSION * (uint64_t)bytes->size);
    if (declares_too_much(&r)) r.fault = too_large;
    read_book(&r, *book);
    zip_discard(r.archive);
    for (size_t i = 0; i < r.string_count; i++)
        free(r.strings[i]);
    free(r.strings);
    ml_buffer_free(&r.text);
    cJSON_Delete(r.parts);
    cJSON_Delete(r.sheets);
    if (!r.fault) return ML_OK;
    cJSON_Delete(*book);
    *book = NULL;
    return ml_fail(err, ML_INVALID, "%s: %s", path, r.fault);
}
