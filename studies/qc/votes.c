/* Which answers of a batch are votes, and on what. One MOS never mixes scales, so only the scale
 * that most steps use gives votes. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lib/html.h"
#include "lib/memory.h"
#include "studies/qc/convert.h"

static bool is_slider(const cJSON *field)
{
    return strcmp(ml_json_string(field, "type"), "slider") == 0;
}

static int by_value(const void *a, const void *b)
{
    double first = ml_json_number(*(const cJSON *const *)a, "value");
    double second = ml_json_number(*(const cJSON *const *)b, "value");

    return (first > second) - (first < second);
}

/* A new object, or NULL if the field does not ask for a number. */
static cJSON *scale_of(const cJSON *field)
{
    const cJSON *options = ml_json_get(field, "options"), *option, *sorted[ML_MAX_LEVELS];
    size_t count = 0;
    cJSON *scale, *levels;

    cJSON_ArrayForEach (option, options) {
        if (count == ML_MAX_LEVELS || !(fabs(ml_json_number(option, "value")) <= ML_MAX_VOTE))
            return NULL;
        sorted[count++] = option;
    }
    if (count < 2 && !is_slider(field)) return NULL;
    qsort(sorted, count, sizeof(cJSON *), by_value);
    scale = cJSON_CreateObject();
    if (is_slider(field)) {
        cJSON_AddNumberToObject(scale, "min", 0);
        cJSON_AddNumberToObject(scale, "max", ML_QC_SLIDER_MAX);
    }
    levels = cJSON_AddArrayToObject(scale, "levels");
    for (size_t i = 0; i < count; i++) {
        char *label = ml_html_text(ml_json_string(sorted[i], "html"));
        cJSON *level = ml_json_add_row(levels);

        cJSON_AddNumberToObject(level, "value", ml_json_number(sorted[i], "value"));
        cJSON_AddStringToObject(level, "label", label);
        free(label);
    }
    return scale;
}

/* Equal scales get equal numbers; a field without one gets ML_NONE. */
static int number_scale(ml_names *scales, const cJSON *field)
{
    cJSON *scale = scale_of(field);
    char *text = scale ? ml_json_text(scale, ML_JSON_COMPACT) : NULL;
    int number = ml_names_add(scales, text);

    cJSON_Delete(scale);
    free(text);
    return number;
}

typedef struct {
    cJSON *step;
    const cJSON *field;
    int scale, line;
} rating;

typedef struct {
    rating *ratings; /* every numeric question beside media */
    size_t count, capacity;
    ml_names scales;
} survey;

static int prevailing_scale(const survey *s)
{
    int *steps = ml_alloc((size_t)s->scales.count, sizeof *steps), best = 0;
    const cJSON **counted = ml_alloc((size_t)s->scales.count, sizeof(cJSON *));

    for (size_t i = 0; i < s->count; i++) {
        const rating *r = &s->ratings[i];

        steps[r->scale] += counted[r->scale] != r->step;
        counted[r->scale] = r->step;
    }
    for (int i = 1; i < s->scales.count; i++)
        if (steps[i] > steps[best]) best = i;
    free(steps);
    free(counted);
    return best;
}

static const char *source_of(const cJSON *medium)
{
    return ml_json_get(medium, "file") ? ml_json_string(medium, "file")
                                       : ml_json_string(medium, "url");
}

typedef enum { STEMS, PATHS, SOURCES } detail;

static void put_medium_name(ml_buffer *name, const cJSON *medium, detail level)
{
    const char *source = source_of(medium), *start = source, *end = source + strlen(source);

    if (level != SOURCES) {
        const char *base = source;

        if (ml_json_get(medium, "url")) {
            end = source + strcspn(source, "?#");
            start = strstr(source, "//") + 2;
        }
        for (const char *at = source; at < end; at++)
            if (*at == '/') base = at + 1;
        for (const char *at = end; at > base; at--)
            if (*at == '.') {
                end = at;
                break;
            }
        if (level == STEMS) start = base;
    }
    ml_buffer_printf(name, "%s%.*s", name->size ? "+" : "", (int)(end - start), start);
}

/* A new string that names the media which a question is about: the run of `image` and `video`
 * nearest before it, or else the first after it. `last` gets the last of them, or NULL. */
static char *media_name(const rating *r, detail level, const cJSON **last)
{
    const cJSON *parts = ml_json_get(r->step, "parts"), *part;
    const cJSON *field = ml_json_get(r->step, "fields")->child;
    bool passed = false, run_ended = false;
    ml_buffer name = { 0 };

    *last = NULL;
    cJSON_ArrayForEach (part, parts) {
        if (field && ml_json_get(part, "field")) {
            passed = passed || field == r->field;
            field = field->next;
            run_ended = true;
            if (passed && *last) break;
        } else if (ml_json_get(part, "medium")) {
            if (run_ended) name.size = 0;
            run_ended = false;
            *last = cJSON_GetArrayItem(ml_json_get(r->step, "media"),
                                       (int)ml_json_number(part, "medium"));
            put_medium_name(&name, *last, level);
        }
    }
    return ml_buffer_take(&name);
}

/* The least detail at which different media have different names. */
static detail naming_detail(const survey *s)
{
    ml_names seen[SOURCES + 1] = { 0 };
    const cJSON *last;
    int level = STEMS;

    for (size_t i = 0; i < s->count; i++)
        for (int each = STEMS; each <= SOURCES; each++) {
            char *name = media_name(&s->ratings[i], (detail)each, &last);

            ml_names_add(&seen[each], name);
            free(name);
        }
    while (level < SOURCES && seen[level].count < seen[SOURCES].count)
        level++;
    for (int each = STEMS; each <= SOURCES; each++)
        ml_names_free(&seen[each]);
    return (detail)level;
}

/* The same media under the same question are one stimulus, and their votes are repetitions. */
static void add_stimuli(const survey *s, cJSON *stimuli, const char *file, cJSON *notes)
{
    ml_names keys = { 0 }, names = { 0 };
    detail level = naming_detail(s);

    for (size_t i = 0; i < s->count; i++) {
        const rating *r = &s->ratings[i];
        const cJSON *medium;
        char *shown = media_name(r, level, &medium);
        char *asked = ml_html_text(ml_json_string(r->field, "html"));
        char *key = ml_format("%s\n%s", shown, asked);
        int number = ml_names_add(&keys, key);

        if (number == names.count) {
            cJSON *stimulus = ml_json_add_row(stimuli);
            bool taken = ml_names_find(&names, shown) != ML_NONE;
            const char *name = ml_qc_unique_name(&names, *shown ? shown : "stimulus");

            cJSON_AddStringToObject(stimulus, "name", name);
            cJSON_AddStringToObject(stimulus, ml_json_get(medium, "file") ? "file" : "url",
                                    source_of(medium));
            if (taken)
                ml_qc_note(notes, "asked_again", file, r->line,
                           "\"%s\" is rated again under another question, as the stimulus \"%s\"",
                           shown, name);
        } else {
            ml_qc_note(notes, "repeated", file, r->line,
                       "\"%s\" is rated again; both votes count, also if one is meant as training",
                       ml_names_at(&names, number));
        }
        cJSON_AddStringToObject(r->step, "stimulus", ml_names_at(&names, number));
        cJSON_AddStringToObject(r->step, "vote", ml_json_string(r->field, "name"));
        free(shown);
        free(asked);
        free(key);
    }
    ml_names_free(&keys);
    ml_names_free(&names);
}

static void find_ratings(survey *s, const ml_qc_candidate *candidate)
{
    const cJSON *fields = ml_json_get(candidate->step, "fields"), *field, *medium;

    free(media_name(&(rating){ .step = candidate->step }, STEMS, &medium));
    if (!medium) return;
    cJSON_ArrayForEach (field, fields) {
        int scale = number_scale(&s->scales, field);

        if (scale == ML_NONE) continue;
        s->ratings = ml_grow(s->ratings, &s->capacity, s->count + 1, sizeof *s->ratings);
        s->ratings[s->count++] = (rating){ candidate->step, field, scale, candidate->line };
    }
}

/* Leaves the first question of each step on the prevailing scale. */
static void keep_votes(survey *s, const char *file, cJSON *notes)
{
    int scale = prevailing_scale(s);
    size_t kept = 0;

    for (size_t i = 0; i < s->count; i++) {
        const rating r = s->ratings[i];

        if (r.scale == scale && (!kept || s->ratings[kept - 1].step != r.step))
            s->ratings[kept++] = r;
        else
            ml_qc_note(notes, "no_vote", file, r.line,
                       "question %s of this step %s, so its answers go to the forms export and "
                       "into no MOS",
                       ml_json_string(r.field, "name") + 1,
                       r.scale == scale ? "is its second rating"
                                        : "is not on the scale that most steps use");
    }
    s->count = kept;
}

void ml_qc_choose_votes(cJSON *definition, const ml_qc_candidate *candidates, size_t count,
                        const char *file, cJSON *notes)
{
    cJSON *stimuli = cJSON_AddArrayToObject(definition, "stimuli");
    survey s = { 0 };

    for (size_t i = 0; i < count; i++)
        find_ratings(&s, &candidates[i]);
    if (s.count) keep_votes(&s, file, notes);
    cJSON_AddStringToObject(definition, "method",
                            s.count && is_slider(s.ratings[0].field) ? "acr-continuous" : "acr");
    if (s.count) {
        cJSON_AddItemToObject(definition, "scale", scale_of(s.ratings[0].field));
        add_stimuli(&s, stimuli, file, notes);
    } else {
        ml_json_add_note(notes, "no_votes",
                         "%s: no step asks for a number about an image or video, so there will be "
                         "no MOS; all answers go to the forms export",
                         file);
    }
    free(s.ratings);
    ml_names_free(&s.scales);
}
