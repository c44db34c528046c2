/* Finding the file that a media address means. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "lib/memory.h"
#include "lib/text.h"
#include "studies/qc/convert.h"

enum { VIDEO_WIDTH = 352, VIDEO_HEIGHT = 288, LONGEST_ADDRESS = 2000 };

/* Where the host's name starts, or NULL. */
static const char *host_of(const char *address)
{
    if (strncasecmp(address, "http://", 7) == 0) return address + 7;
    if (strncasecmp(address, "https://", 8) == 0) return address + 8;
    return ml_text_after(address, "//");
}

/* A new string: the path that a web server would look up. */
static char *served_path(const char *address)
{
    char *path = ml_strdup(address), *out = path;

    for (const char *at = address; *at && *at != '?' && *at != '#'; at++) {
        if (*at == '%' && isxdigit((unsigned char)at[1]) && isxdigit((unsigned char)at[2])) {
            *out++ = (char)strtol((char[]){ at[1], at[2], '\0' }, NULL, 16);
            at += 2;
        } else {
            *out++ = *at;
        }
    }
    *out = '\0';
    return path;
}

static char *find_exactly(const ml_qc_files *files, const char *written)
{
    char *path = ml_qc_inner_path(written);

    if (path && ml_text_is_utf8(path, strlen(path)) && files->has_medium(files->context, path))
        return path;
    free(path);
    return NULL;
}

/* The media folder may stand for any folder of the address: the longest tail that names a file
 * wins, down to the one at `shortest`. A new string, or NULL. */
static char *find_file(const ml_qc_files *files, const char *address, size_t shortest)
{
    char *found = NULL;

    for (size_t start = 0; start <= shortest && !found; start++) {
        char *served;

        if ((start && address[start - 1] != '/') || address[start] == '/') continue;
        served = served_path(address + start);
        found = find_exactly(files, served);
        if (!found) found = find_exactly(files, address + start);
        free(served);
    }
    return found;
}

static bool has_host_and_path(const char *address)
{
    const char *host = host_of(address), *end = host;

    while (end && (isalnum((unsigned char)*end) || (*end && strchr(".-:", *end))))
        end++;
    return end != host && *end == '/';
}

static char *remote_address(const char *address)
{
    const char *host = host_of(address);
    ml_buffer url = { 0 };

    ml_buffer_puts(&url, host - address == 7 ? "http://" : "https://");
    for (const char *at = host; *at; at++) {
        unsigned char c = (unsigned char)*at;

        if (c <= ' ' || c >= 0x7F || strchr("\"<>`", c))
            ml_buffer_printf(&url, "%%%02X", c);
        else
            ml_buffer_add(&url, c == '\\' ? "/" : at, 1);
    }
    return ml_buffer_take(&url);
}

/* Two addresses that differ only in folders which the media folder lacks may be two pictures. */
static ml_status claim_file(ml_qc_sheet *sheet, const char *file, const char *address)
{
    ml_qc_claims *claims = sheet->claims;
    char *pair = ml_format("%s\n%s", file, address);
    const int number = ml_names_add(&claims->files, file);
    const bool agrees = ml_names_add(&claims->pairs, pair) == number;

    free(pair);
    if (agrees) return ML_OK;
    const char *earlier =
        strrchr(claims->pairs.items[ML_MIN(number, claims->pairs.count - 1)], '\n') + 1;
    return ml_qc_sheet_fail(sheet,
                            "both %s and %s would be the file \"%s\"; give the media folder the "
                            "subfolders that tell them apart",
                            earlier, address, file);
}

/* The part of an address that says which file it is. */
static const char *within_media(const char *address)
{
    const char *folder = strstr(address, "/media/"), *host = host_of(address);

    if (folder) return folder + strlen("/media/");
    if (ml_text_after(address, "media/")) return address + strlen("media/");
    return host && strchr(host, '/') ? strchr(host, '/') + 1 : address;
}

static ml_status locate(ml_qc_sheet *sheet, const char *prefix, const char *name, cJSON *medium)
{
    const char *last_folder = strrchr(prefix, '/');
    char *address = ml_format("%s%s", prefix, name), *file = NULL, *url = NULL;
    size_t shortest = last_folder ? (size_t)(last_folder - prefix) + 1 : 0;
    ml_status status = ML_OK;

    if (host_of(name)) shortest = (size_t)(within_media(address) - address);
    if (!host_of(name) && name[0] == '/') shortest = strlen(prefix) + 1;
    if (strlen(address) <= LONGEST_ADDRESS) file = find_file(sheet->files, address, shortest);
    if (file) {
        cJSON_AddStringToObject(medium, "file", file);
        if (*prefix) status = claim_file(sheet, file, within_media(address));
    } else if (host_of(address) && !has_host_and_path(address)) {
        status = ml_qc_sheet_fail(
            sheet, "\"%.300s\" is no address of a file; does mediaurl end in a slash?", address);
    } else if (host_of(address) && strlen(address) <= LONGEST_ADDRESS) {
        url = remote_address(address);
        cJSON_AddStringToObject(medium, "url", url);
    } else {
        status = ml_qc_sheet_fail(sheet, "the media folder has no file \"%.300s\"; %s",
                                  within_media(address), sheet->files->advice);
    }
    free(address);
    free(file);
    free(url);
    return status;
}

static void add_size(const ml_qc_sheet *sheet, const cJSON *properties, cJSON *medium)
{
    double width = ml_qc_number(sheet, properties, "videowidth", VIDEO_WIDTH, ML_MAX_SHOWN_PIXELS);
    double height =
        ml_qc_number(sheet, properties, "videoheight", VIDEO_HEIGHT, ML_MAX_SHOWN_PIXELS);

    if (width >= 1) cJSON_AddNumberToObject(medium, "width", (int)width);
    if (height >= 1) cJSON_AddNumberToObject(medium, "height", (int)height);
}

ml_status ml_qc_add_media(ml_qc_sheet *sheet, const cJSON *element)
{
    const cJSON *properties = ml_json_get(element, "properties"), *name;
    const cJSON *names = ml_json_get(element, "arguments");
    const char *prefix = ml_json_string(properties, "mediaurl");
    const char *command = ml_json_string(element, "command");
    cJSON *stored = ml_json_add_row(sheet->row);

    /* Only the media of one command stand side by side. */
    if (sheet->parts->child && ml_json_get(sheet->parts->child->prev, "medium"))
        cJSON_AddStringToObject(ml_json_add_row(sheet->parts), "html", "");
    cJSON_AddStringToObject(stored, "kind", command);
    cJSON_AddItemToObject(stored, "files", cJSON_Duplicate(names, true));
    cJSON_ArrayForEach (name, names) {
        int number = cJSON_GetArraySize(sheet->media);
        cJSON *medium = ml_json_add_row(sheet->media);

        ML_TRY(locate(sheet, prefix ? prefix : "", name->valuestring, medium));
        if (ml_json_get(medium, "url")) {
            cJSON_AddStringToObject(medium, "type", command);
            ml_qc_sheet_note(sheet, "remote_media",
                             "media that the media folder lacks are loaded by raters' browsers "
                             "from their own host, which shows them the file names");
        }
        if (strcmp(command, "video") == 0) add_size(sheet, properties, medium);
        cJSON_AddNumberToObject(ml_json_add_row(sheet->parts), "medium", number);
    }
    return ML_OK;
}

int ml_qc_add_inline_picture(ml_qc_sheet *sheet, const char *source)
{
    char *file = strlen(source) > LONGEST_ADDRESS
                     ? NULL
                     : find_file(sheet->files, source, (size_t)(within_media(source) - source));
    int number = file ? cJSON_GetArraySize(sheet->media) : ML_NONE;

    if (file)
        cJSON_AddStringToObject(ml_json_add_row(sheet->media), "file", file);
    else
        ml_qc_sheet_note(sheet, "picture_removed",
                         "the picture \"%.100s\" is left out, as it is not in the media folder",
                         source);
    free(file);
    return number;
}
