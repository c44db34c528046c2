#include "studies/matching.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "lib/file.h"
#include "lib/memory.h"
#include "lib/text.h"
#include "studies/readers/sheet.h"

enum { SEVERAL = -2, NO_PHASE = -1 };

/* An export's columns beyond those that `analyze` reads. */
enum { ANSWERED_AT, SHOWN_AS, DEVICE, POSITION, RESPONSE_MS, PIXEL_RATIO };
enum { FIRST_NUMBER = POSITION, FIRST_OF_CONDUCT = PIXEL_RATIO };
static const char *const detail_names[] = { "answered_at",    "shown_as",        "device",
                                            "position",       "response_ms",     "pixel_ratio",
                                            "viewport_width", "viewport_height", "focus_lost",
                                            "stalls" };

typedef struct {
    const ml_study *study;
    const char *path;
    ml_sheet sheet;
    ml_vote_rows rows;
    int details[ML_COUNT(detail_names)];
    double *numbers[ML_COUNT(detail_names)]; /* by row; NULL without such a column */
    ml_names keys;                           /* ways to name a stimulus */
    int *key_items;                          /* by key: the stimulus, or SEVERAL */
    size_t key_capacity, withdrawn, foreign, unreadable;
    int *models;
    size_t row; /* of the vote at hand */
} matcher;

/* A stimulus's own name beats whatever else another one is called. */
static void add_key(matcher *m, char *key, int item)
{
    const int known = m->keys.count, number = ml_names_add(&m->keys, key);

    m->key_items = ml_grow(m->key_items, &m->key_capacity, (size_t)known + 1, sizeof(int));
    if (number == known)
        m->key_items[number] = item;
    else if (number >= m->study->stimulus_count && m->key_items[number] != item)
        m->key_items[number] = SEVERAL;
    free(key);
}

static void index_stimuli(matcher *m)
{
    const ml_item *items = m->study->items;

    for (int i = 0; i < m->study->stimulus_count; i++)
        add_key(m, ml_strdup(items[i].name), i);
    for (int i = 0; i < m->study->stimulus_count; i++) {
        const char *file = items[i].file ? items[i].file : items[i].url, *base = strrchr(file, '/');

        add_key(m, ml_strdup(file), i);
        add_key(m, ml_strdup(base ? base + 1 : file), i);
        add_key(m, ml_path_stem(file), i);
        if (!items[i].condition || m->study->method->showing != ML_SHOW_PAIRS) continue;
        add_key(m, ml_format("%s\n%s", items[i].content, items[i].condition), i);
        add_key(m, ml_format("\n%s", items[i].condition), i);
    }
}

static int find_key(const matcher *m, const char *key)
{
    const int number = ml_names_find(&m->keys, key);

    return number == ML_NONE ? ML_NONE : m->key_items[number];
}

/* Pairs are often named by their conditions; `content` is NULL for single votes. */
static int find_stimulus(const matcher *m, const char *name, const char *content)
{
    char *cell = content ? ml_format("%s\n%s", content, name) : NULL;
    const int named = find_key(m, name), placed = cell ? find_key(m, cell) : ML_NONE;

    free(cell);
    if (placed >= 0 && named >= 0 && *content &&
        strcmp(m->study->items[named].content, content) != 0)
        return placed;
    return named >= 0 || placed == ML_NONE ? named : placed;
}

static const char *cell_of(const matcher *m, int column)
{
    return m->rows.count ? ml_table_cell(&m->sheet.table, m->row, column) : "";
}

static ml_status locate(const matcher *m, ml_error *err)
{
    if (m->rows.count)
        ml_error_locate(err, "%s: line %d", m->path, m->sheet.table.lines[m->row]);
    else
        ml_error_locate(err, "%s", m->path);
    return ML_INVALID;
}

static ml_status fail_unknown(const matcher *m, const char *name, int found, ml_error *err)
{
    const char **names = ml_alloc((size_t)m->study->stimulus_count + 1, sizeof *names);

    for (int i = 0; i < m->study->stimulus_count; i++)
        names[i] = m->study->items[i].name;
    if (found == SEVERAL)
        ml_error_set(err, "\"%.100s\" could be several of the study's stimuli; use their names",
                     name);
    else
        ml_error_unknown(err, "stimulus", name, names);
    free((void *)names);
    return locate(m, err);
}

static int phase_of(const matcher *m)
{
    const char *phase = cell_of(m, m->sheet.columns[ML_SHEET_PHASE]);

    if (!*phase) return ML_PHASE_TEST;
    if (ml_text_is_one_of(phase, "practice")) return ML_PHASE_TRAINING;
    if (ml_text_is_one_of(phase, "stabilisation")) return ML_PHASE_STABILIZATION;
    for (int i = ML_PHASE_TRAINING; ml_phase_names[i]; i++)
        if (ml_text_is_one_of(phase, ml_phase_names[i])) return i;
    return NO_PHASE;
}

static bool is_named(const ml_study *study, int item, const char *name)
{
    return item != ML_NONE && strcmp(study->items[item].name, name) == 0;
}

/* `second` is NULL unless the vote is a choice. */
static bool find_trial(const ml_study *study, const char *first, const char *second, ml_step *step)
{
    for (int i = 0; i < study->trial_count; i++) {
        const ml_trial *trial = &study->trials[i];
        const bool straight = is_named(study, trial->item, first) &&
                              (!second || is_named(study, trial->partner, second));
        const bool crossed = second && is_named(study, trial->item, second) &&
                             is_named(study, trial->partner, first);

        if (trial->phase != step->phase || (!straight && !crossed)) continue;
        *step = (ml_step){ step->phase, trial->item, trial->partner, ML_NONE, i, !straight };
        return true;
    }
    return false;
}

/* Leaves `step->item` ML_NONE for a vote outside the test on something that the study lacks. */
static ml_status find_items(const matcher *m, const char *const names[2], const char *content,
                            ml_step *step, ml_error *err)
{
    const ml_study *study = m->study;
    int items[2] = { ML_NONE, ML_NONE };

    if (find_trial(study, names[0], names[1], step)) return ML_OK;
    for (int i = 0; i < 2 && names[i]; i++)
        if ((items[i] = find_stimulus(m, names[i], content)) < 0)
            return step->phase == ML_PHASE_TEST ? fail_unknown(m, names[i], items[i], err) : ML_OK;
    if (!names[1]) {
        step->item = items[0];
        if (study->method->showing != ML_SHOW_ALONE) step->partner = m->models[items[0]];
        return ML_OK;
    }
    if (items[0] == items[1] || m->models[items[0]] != m->models[items[1]]) {
        ml_error_set(err, "\"%.100s\" and \"%.100s\" are no pair of this study", names[0],
                     names[1]);
        return locate(m, err);
    }
    step->item = ML_MIN(items[0], items[1]);
    step->partner = ML_MAX(items[0], items[1]);
    step->swapped = items[0] > items[1];
    return ML_OK;
}

/* ISO 8601 with a time zone; 0 for anything else. */
static int64_t time_of(const char *text)
{
    struct tm parts = { 0 }, zone = { 0 };
    const char *rest = strptime(text, "%Y-%m-%d", &parts);
    char *end;

    if (rest) rest = strptime(rest + (*rest == 'T'), " %H:%M:", &parts);
    if (!rest || parts.tm_year < 71) return 0;
    const double seconds = strtod(rest, &end);
    rest = strptime(end, " %z", &zone);
    if (!rest || *rest || !(seconds >= 0 && seconds < 61)) return 0;
    return 1000 * ((int64_t)timegm(&parts) - zone.tm_gmtoff) + llround(1000 * seconds);
}

/* NaN for what the file does not say. */
static double number_of(const matcher *m, int detail)
{
    return m->numbers[detail] ? m->numbers[detail][m->row] : NAN;
}

static void read_details(matcher *m, ml_matched_vote *vote)
{
    const char *time = cell_of(m, m->details[ANSWERED_AT]),
               *device = cell_of(m, m->details[DEVICE]);
    const double position = number_of(m, POSITION), duration = number_of(m, RESPONSE_MS);
    cJSON *context = cJSON_CreateObject();

    vote->position = position >= 0 && position <= ML_MAX_RUN ? (int)position : ML_NONE;
    vote->answered_at = time_of(time);
    vote->answer.response_ms = duration >= 0 && duration < INT32_MAX ? llround(duration) : -1;
    m->unreadable += !ml_table_is_missing(time) && !vote->answered_at;
    for (int i = FIRST_OF_CONDUCT; i < (int)ML_COUNT(detail_names); i++)
        if (!isnan(number_of(m, i)))
            cJSON_AddNumberToObject(context, detail_names[i], number_of(m, i));
    if (*device) cJSON_AddStringToObject(context, "device", device);
    if (context->child) ml_answer_observe(m->study, &vote->step, context, &vote->answer);
    cJSON_Delete(context);
}

/* `value` is the score, or which of the two names won. */
static ml_status judge(matcher *m, double value, ml_matched_vote *vote, ml_error *err)
{
    const ml_study *study = m->study;
    const ml_showing showing = study->method->showing;
    ml_step *step = &vote->step;

    if (showing == ML_SHOW_AFTER_REFERENCE || showing == ML_SHOW_WITH_REFERENCE)
        step->swapped = showing == ML_SHOW_AFTER_REFERENCE ||
                        !ml_text_is_one_of(cell_of(m, m->details[SHOWN_AS]), "a");
    cJSON *given =
        cJSON_CreateNumber(showing == ML_SHOW_WITH_REFERENCE && !step->swapped ? -value : value);
    const ml_status status = ml_answer_read(study, step, given, &vote->answer, err);
    cJSON_Delete(given);
    if (status != ML_OK) {
        ml_error_set(err, "%g is no %s the study's scale, from %g to %g", value,
                     study->scale.continuous ? "vote on" : "level of", study->scale.min,
                     study->scale.max);
        return locate(m, err);
    }
    read_details(m, vote);
    return m->rows.count
               ? ml_table_flag(&m->sheet.table, m->row, m->sheet.columns[ML_SHEET_SIMULATED],
                               &vote->simulated, err)
               : ML_OK;
}

static ml_status match_vote(matcher *m, size_t index, ml_matched_votes *matched, ml_error *err)
{
    const ml_ratings *ratings = &matched->ratings;
    ml_matched_vote *vote = &matched->votes[matched->count];
    const char *names[2] = { NULL, NULL }, *content = NULL;
    double value;

    m->row = m->rows.count ? m->rows.rows[index] : 0;
    const int phase = phase_of(m);
    m->withdrawn += phase == NO_PHASE;
    if (phase == NO_PHASE) return ML_OK;
    *vote =
        (ml_matched_vote){ .order = index,
                           .step = { (ml_phase)phase, ML_NONE, ML_NONE, ML_NONE, ML_NONE, false } };
    if (ratings->layout == ML_LAYOUT_PAIRED) {
        const ml_choice *choice = &ratings->choices[index];

        vote->rater = choice->rater;
        names[0] = cell_of(m, m->sheet.columns[ML_SHEET_A]);
        names[1] = cell_of(m, m->sheet.columns[ML_SHEET_B]);
        content = cell_of(m, m->sheet.columns[ML_SHEET_CONTENT]);
        value = ml_names_find(&ratings->conditions, names[1]) == choice->winner;
    } else {
        vote->rater = ratings->votes[index].rater;
        names[0] = ml_names_at(&ratings->stimuli, ratings->votes[index].stimulus);
        value = ratings->votes[index].score;
    }
    ML_TRY(find_items(m, names, content, &vote->step, err));
    m->foreign += vote->step.item == ML_NONE;
    if (vote->step.item == ML_NONE) return ML_OK;
    matched->count++;
    return judge(m, value, vote, err);
}

static int in_file_order(const void *one, const void *other)
{
    const ml_matched_vote *a = one, *b = other;

    return a->rater != b->rater ? a->rater - b->rater
                                : (a->order > b->order) - (a->order < b->order);
}

static int in_run_order(const void *one, const void *other)
{
    const ml_matched_vote *a = one, *b = other;

    return a->rater == b->rater && a->position != b->position ? a->position - b->position
                                                              : in_file_order(a, b);
}

/* A rater's votes keep their positions if each has its own, and else take the file's order. */
static void settle_positions(ml_matched_votes *matched)
{
    ml_matched_vote *votes = matched->votes;

    qsort(votes, matched->count, sizeof *votes, in_run_order);
    for (size_t first = 0, end; first < matched->count; first = end) {
        bool distinct = votes[first].position != ML_NONE;

        for (end = first + 1; end < matched->count && votes[end].rater == votes[first].rater; end++)
            distinct = distinct && votes[end].position != votes[end - 1].position;
        if (distinct) continue;
        qsort(votes + first, end - first, sizeof *votes, in_file_order);
        for (size_t i = first; i < end; i++)
            votes[i].position = (int)(i - first);
    }
}

static ml_status check_layout(const matcher *m, ml_ratings_layout layout, ml_error *err)
{
    const bool paired = m->study->method->showing == ML_SHOW_PAIRS;

    if (layout == ML_LAYOUT_AVERAGED)
        return ml_fail(err, ML_INVALID,
                       "%s: holds averages, and a study needs each rater's votes; `moslab compare` "
                       "and `moslab correlate` take it as it is",
                       m->path);
    if (paired == (layout == ML_LAYOUT_PAIRED)) return ML_OK;
    return ml_fail(err, ML_INVALID, "%s: holds %s, and the study's method is %s", m->path,
                   paired ? "scores" : "paired comparisons", m->study->method->name);
}

static ml_status find_details(matcher *m, ml_ratings_layout layout, ml_error *err)
{
    for (size_t i = 0; i < ML_COUNT(detail_names); i++) {
        m->details[i] = ML_NONE;
        /* In a wide table such a heading would be a rater. */
        for (int column = 0; column < m->sheet.table.columns; column++)
            if (layout != ML_LAYOUT_WIDE && !m->sheet.ignored[column] &&
                ml_text_is_one_of(m->sheet.table.header[column], detail_names[i]))
                m->details[i] = column;
    }
    for (size_t i = FIRST_NUMBER; i < ML_COUNT(m->numbers); i++) {
        if (m->details[i] == ML_NONE) continue;
        m->numbers[i] = ml_alloc(m->sheet.table.rows, sizeof(double));
        const ml_status status =
            i == PIXEL_RATIO ? ml_sheet_numbers(&m->sheet, m->details[i], m->numbers[i], err)
                             : ml_table_counts(&m->sheet.table, m->details[i], m->numbers[i], err);
        if (status == ML_OK) continue;
        const ml_error cause = *err;
        return ml_fail(err, ML_INVALID, "%s; or add --columns ignore=%s", cause.message,
                       detail_names[i]);
    }
    return ML_OK;
}

static ml_status match_all(matcher *m, ml_matched_votes *matched, cJSON *notes, ml_error *err)
{
    const size_t count = matched->ratings.vote_count + matched->ratings.choice_count;

    ML_TRY(check_layout(m, matched->ratings.layout, err));
    ML_TRY(find_details(m, matched->ratings.layout, err));
    index_stimuli(m);
    matched->votes = ml_alloc(count, sizeof *matched->votes);
    for (size_t i = 0; i < count; i++)
        ML_TRY(match_vote(m, i, matched, err));
    if (!matched->count)
        return ml_fail(err, ML_INVALID, "%s: holds no vote on anything in the study", m->path);
    settle_positions(matched);
    if (m->withdrawn)
        ml_json_add_note(notes, "withdrawn", "votes left out as withdrawn: %zu", m->withdrawn);
    if (m->foreign)
        ml_json_add_note(
            notes, "foreign_items",
            "votes outside the test phase, left out as the study lacks their item: %zu",
            m->foreign);
    if (m->unreadable)
        ml_json_add_note(notes, "unreadable_times",
                         "votes whose answered_at is left out, as it is not like "
                         "2024-05-13T16:53:43Z or lacks a time zone: %zu",
                         m->unreadable);
    return ML_OK;
}

ml_status ml_match_ratings(const ml_study *study, const char *path, ml_buffer *text,
                           const char *columns, ml_matched_votes *matched, cJSON *notes,
                           ml_error *err)
{
    matcher m = { .study = study, .path = path, .models = ml_study_content_models(study) };

    *matched = (ml_matched_votes){ 0 };
    m.sheet = (ml_sheet){ .ratings = &matched->ratings, .notes = notes, .kept = &m.rows };
    ml_status status = ml_sheet_read(path, text, columns, &m.sheet, err);
    if (status == ML_OK) status = match_all(&m, matched, notes, err);
    ml_sheet_free(&m.sheet);
    ml_names_free(&m.keys);
    for (size_t i = 0; i < ML_COUNT(m.numbers); i++)
        free(m.numbers[i]);
    free(m.rows.rows);
    free(m.key_items);
    free(m.models);
    return status;
}

void ml_matched_votes_free(ml_matched_votes *matched)
{
    ml_ratings_free(&matched->ratings);
    free(matched->votes);
    *matched = (ml_matched_votes){ 0 };
}
