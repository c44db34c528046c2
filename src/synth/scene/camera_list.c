#include <stdlib.h>
#include <string.h>

#include "lib/file.h"
#include "lib/memory.h"
#include "lib/names.h"
#include "lib/text.h"
#include "src/synth/scene/formats.h"

enum { NUMBERS = 23, FIRST_OF_POSE = 11 };

typedef struct {
    const char **items;
    size_t count, capacity;
} word_list;

static word_list split_words(char *text)
{
    word_list words = { 0 };

    for (char *line; (line = strsep(&text, "\n"));) {
        line[strcspn(line, "#")] = '\0';
        for (char *word; (word = strsep(&line, " \t"));) {
            if (!*(word = ml_text_trim(word))) continue;
            words.items = ml_grow(words.items, &words.capacity, words.count + 1, sizeof(char *));
            words.items[words.count++] = word;
        }
    }
    return words;
}

/* How many of the words after a name are numbers. */
static size_t read_numbers(const word_list *words, size_t name, double numbers[NUMBERS])
{
    size_t count = 0;

    while (count < NUMBERS && name + 1 + count < words->count &&
           ml_text_number(words->items[name + 1 + count], &numbers[count]))
        count++;
    return count;
}

static ml_camera camera_of(const double *numbers)
{
    const double *pose = numbers + FIRST_OF_POSE;
    ml_camera camera = { .t = { pose[3], pose[7], pose[11] } };

    for (size_t row = 0; row < 3; row++) {
        const double *k = numbers + 3 * row, *r = pose + 4 * row;
        camera.K.rows[row] = (ml_vector){ k[0], k[1], k[2] };
        camera.R.rows[row] = (ml_vector){ r[0], r[1], r[2] };
    }
    return camera;
}

/* Words that start no camera, such as a title or a table of depth ranges, are passed over. A name
 * may be a number, so a camera is told by the last row of its K. */
static ml_status find(const word_list *words, const char *name, ml_camera *camera, ml_error *err)
{
    ml_names names = { 0 };
    double numbers[NUMBERS];
    int found = 0;
    bool broken = false;

    for (size_t at = 0; at < words->count; at++) {
        const bool wanted = strcmp(words->items[at], name) == 0;
        if (read_numbers(words, at, numbers) < NUMBERS || numbers[0] == 0 || numbers[6] != 0 ||
            numbers[7] != 0 || numbers[8] != 1) {
            broken |= wanted;
            continue;
        }
        ml_names_add(&names, words->items[at]);
        if (wanted) *camera = camera_of(numbers);
        found += wanted;
        at += NUMBERS;
    }
    if (!found && (broken || !names.count))
        ml_error_set(err,
                     "camera \"%s\" needs %d numbers, with a decimal point: K with a last row of "
                     "0 0 1, two of distortion, and three rows of four",
                     name, NUMBERS);
    else if (!found)
        ml_error_unknown(err, "camera", name, ml_names_list(&names));
    ml_names_free(&names);
    if (!found) return ML_INVALID;
    if (found > 1) return ml_fail(err, ML_INVALID, "camera \"%s\" is given twice; keep one", name);
    if (ml_camera_check(camera, err) == ML_OK) return ML_OK;
    ml_error_locate(err, "camera \"%s\"", name);
    return ML_INVALID;
}

ml_status ml_camera_from_list(const char *path, const char *name, ml_camera *camera, ml_error *err)
{
    ml_buffer text = { 0 };

    ML_TRY(ml_text_read(path, ML_MIB, &text, NULL, err));
    const word_list words = split_words(text.data);
    ml_status status = find(&words, name, camera, err);
    if (status != ML_OK) ml_error_locate(err, "%s", path);
    free(words.items);
    ml_buffer_free(&text);
    return status;
}
