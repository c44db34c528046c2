/* A question and its "answers" as fields of a form. */
#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lib/memory.h"
#include "lib/text.h"
#include "studies/qc/convert.h"

typedef struct {
    const char *key, *label;
    double number; /* of the key, or NaN */
} answer;

typedef struct {
    ml_qc_sheet *sheet;
    const char *html;
    double width;
    int place; /* among the step's questions, from 1 */
    answer *answers;
    int count;
    bool numeric;
    cJSON *stored;
} question;

/* Whether the ";" at `at` ends something like "&auml" in the middle of a label. */
static bool ends_entity(const char *start, const char *at)
{
    const char *name = at;

    while (name > start && (isalnum((unsigned char)name[-1]) || name[-1] == '#'))
        name--;
    return name < at && name > start && name[-1] == '&' && at[1 + strcspn(at + 1, ":;")] != ':';
}

/* The ";" that ends an entry is none of HTML's. */
static char *end_of_entry(char *entry, const char *last_tag_end)
{
    char *at = entry;

    for (; *at && (*at != ';' || ends_entity(entry, at)); at++)
        if (*at == '<' && isalpha((unsigned char)at[1]) && last_tag_end && at < last_tag_end)
            at = strchr(at, '>');
    return at;
}

/* Cuts `list` up. */
static ml_status split_answers(question *q, char *list)
{
    const char *last_tag_end = strrchr(list, '>');
    size_t capacity = 0;

    q->numeric = true;
    for (char *entry = list, *next; *entry; entry = next) {
        char *end = end_of_entry(entry, last_tag_end), *label;
        answer *a;

        next = *end ? end + 1 : end;
        *end = '\0';
        if (!*(entry = ml_text_trim(entry))) continue;
        if (q->count == ML_MAX_OPTIONS)
            return ml_qc_sheet_fail(q->sheet, "a question has at most %d answers", ML_MAX_OPTIONS);
        q->answers = ml_grow(q->answers, &capacity, (size_t)q->count + 1, sizeof *a);
        a = &q->answers[q->count++];
        if ((label = strchr(entry, ':'))) *label++ = '\0';
        a->key = ml_text_trim(entry);
        a->label = label ? ml_text_trim(label) : "";
        if (!ml_text_number(a->key, &a->number)) a->number = NAN;
        q->numeric = q->numeric && !isnan(a->number);
    }
    return ML_OK;
}

static bool has_field(const ml_qc_sheet *sheet, const char *name)
{
    const cJSON *field;

    cJSON_ArrayForEach (field, sheet->fields)
        if (strcmp(ml_json_string(field, "name"), name) == 0) return true;
    return false;
}

/* A field is called q1, q2 and so on; one of several for a question, q1_KEY. */
static ml_status add_field(question *q, const char *type, const char *key, const char *html,
                           cJSON **field)
{
    ml_qc_sheet *sheet = q->sheet;
    int number = cJSON_GetArraySize(sheet->fields);
    char *name;

    if (number == ML_MAX_FIELDS)
        return ml_qc_sheet_fail(sheet, "a step asks for at most %d answers", ML_MAX_FIELDS);
    name = key ? ml_format("q%d_%s", q->place, key) : ml_format("q%d", q->place);
    while (has_field(sheet, name)) {
        char *longer = ml_format("%s_%d", name, number + 1);

        free(name);
        name = longer;
    }
    *field = ml_json_add_row(sheet->fields);
    cJSON_AddStringToObject(*field, "name", name);
    cJSON_AddStringToObject(*field, "type", type);
    cJSON_AddBoolToObject(*field, "required", sheet->required);
    if (q->width >= 1) cJSON_AddNumberToObject(*field, "width", q->width);
    cJSON_AddNumberToObject(ml_json_add_row(sheet->parts), "field", number);
    free(name);
    return ml_qc_add_html(sheet, *field, html);
}

static ml_status add_option(question *q, cJSON *options, cJSON *value, const char *html)
{
    cJSON *option = ml_json_add_row(options);

    cJSON_AddItemToObject(option, "value", value);
    return ml_qc_add_html(q->sheet, option, html);
}

static bool has_equal_keys(const question *q)
{
    for (int i = 0; i < q->count; i++)
        for (int j = 0; j < i; j++)
            if (q->numeric ? q->answers[i].number == q->answers[j].number
                           : strcmp(q->answers[i].key, q->answers[j].key) == 0)
                return true;
    return false;
}

static ml_status add_discrete(question *q)
{
    bool ambiguous = has_equal_keys(q);
    cJSON *field, *options, *keys = ambiguous ? cJSON_AddArrayToObject(q->stored, "keys") : NULL;

    if (ambiguous)
        ml_qc_sheet_note(q->sheet, "equal_keys",
                         "several answers share a key, so each is stored as KEY (PLACE)");
    ML_TRY(add_field(q, "choice", NULL, q->html, &field));
    options = cJSON_AddArrayToObject(field, "options");
    for (int i = 0; i < q->count; i++) {
        const answer *a = &q->answers[i];
        char *text =
            ambiguous || !*a->key ? ml_format("%s (%d)", a->key, i + 1) : ml_strdup(a->key);
        cJSON *value =
            q->numeric && !ambiguous ? cJSON_CreateNumber(a->number) : cJSON_CreateString(text);

        free(text);
        if (keys) cJSON_AddItemToArray(keys, cJSON_CreateString(a->key));
        ML_TRY(add_option(q, options, value, *a->label ? a->label : a->key));
    }
    return ML_OK;
}

static double rank_of(const question *q, int i)
{
    return q->numeric ? q->answers[i].number : i + 1;
}

/* Two labels name the ends. More stand in the middle of the band that ends at their key. */
static double position_of(const question *q, int i)
{
    double lowest = 1, highest = rank_of(q, 0);

    if (q->count == 2) return (rank_of(q, 0) > rank_of(q, 1)) == (i == 0) ? ML_QC_SLIDER_MAX : 0;
    for (int j = 0; j < q->count; j++) {
        lowest = fmin(lowest, rank_of(q, j));
        highest = fmax(highest, rank_of(q, j));
    }
    return round(ML_QC_SLIDER_MAX * (rank_of(q, i) - lowest + 0.5) / (highest - lowest + 1));
}

static ml_status add_slider(question *q)
{
    cJSON *field, *options;

    ML_TRY(add_field(q, "slider", NULL, q->html, &field));
    cJSON_AddNumberToObject(field, "min", 0);
    cJSON_AddNumberToObject(field, "max", ML_QC_SLIDER_MAX);
    options = cJSON_AddArrayToObject(field, "options");
    for (int i = 0; i < q->count; i++)
        if (*q->answers[i].label)
            ML_TRY(
                add_option(q, options, cJSON_CreateNumber(position_of(q, i)), q->answers[i].label));
    if (q->count != 2) return ML_OK;
    cJSON_AddBoolToObject(q->stored, "first_is_low", position_of(q, 0) == 0);
    if (position_of(q, 0) == 0)
        ml_qc_sheet_note(q->sheet, "slider_ends",
                         "this slider has \"%.40s\" at 0 and \"%.40s\" at %d, as the keys say; "
                         "QualityCrowd2 drew them the other way round",
                         q->answers[0].label, q->answers[1].label, ML_QC_SLIDER_MAX);
    return ML_OK;
}

static ml_status add_heading(question *q)
{
    return *q->html ? ml_qc_add_html(q->sheet, ml_json_add_row(q->sheet->parts), q->html) : ML_OK;
}

static ml_status add_strings(question *q)
{
    cJSON *field;

    ML_TRY(add_heading(q));
    for (int i = 0; i < q->count; i++) {
        const answer *a = &q->answers[i];

        ML_TRY(add_field(q, "text", a->key, *a->label ? a->label : a->key, &field));
    }
    return ML_OK;
}

/* Each entry is a pair of words to choose from. */
static ml_status add_decisions(question *q)
{
    ml_qc_sheet_note(q->sheet, "decisions",
                     "the decisions are asked together, with fixed sides and without a time for "
                     "each");
    ML_TRY(add_heading(q));
    for (int i = 0; i < q->count; i++) {
        const char *words[] = { q->answers[i].key, q->answers[i].label };
        char number[ML_NUMBER_SIZE];
        cJSON *field, *options;

        ml_text_of_number(i + 1, number);
        ML_TRY(add_field(q, "choice", number, number, &field));
        options = cJSON_AddArrayToObject(field, "options");
        for (int side = 0; side < 2; side++)
            if (*words[side] && (side == 0 || strcmp(words[0], words[1]) != 0))
                ML_TRY(add_option(q, options, cJSON_CreateString(words[side]), words[side]));
        if (!options->child) return ml_qc_sheet_fail(q->sheet, "a decision has no words");
    }
    return ML_OK;
}

static ml_status add_text(question *q)
{
    return add_field(q, "paragraph", NULL, q->html, &(cJSON *){ NULL });
}

static ml_status add_input(question *q)
{
    return add_field(q, "text", NULL, q->html, &(cJSON *){ NULL });
}

static const struct {
    const char *name;
    ml_status (*add)(question *q);
    bool needs_answers;
} modes[] = {
    { "slider", add_slider, false },      { "discrete", add_discrete, true },
    { "strings", add_strings, true },     { "text", add_text, false },
    { "decisions", add_decisions, true }, { "input", add_input, false },
};

static size_t find_mode(const ml_qc_sheet *sheet, const cJSON *setting)
{
    const char *name = !setting ? "discrete" : cJSON_IsString(setting) ? setting->valuestring : "";

    for (size_t i = 1; i < ML_COUNT(modes); i++)
        if (strcmp(modes[i].name, name) == 0) return i;
    if (!ml_text_is_one_of(name, "continous|continuous"))
        ml_qc_sheet_note(sheet, "answer_mode", "the unknown answermode \"%.40s\" gives a slider",
                         name);
    return 0;
}

ml_status ml_qc_add_question(ml_qc_sheet *sheet, const cJSON *element)
{
    const cJSON *properties = ml_json_get(element, "properties"), *earlier;
    const char *given = ml_json_string(properties, "answers");
    char *list = ml_strdup(given ? given : "1: First answer; 2: Second answer; 3: Third answer");
    size_t mode = find_mode(sheet, ml_json_get(properties, "answermode"));
    int first = cJSON_GetArraySize(sheet->fields);
    question q = { .sheet = sheet,
                   .html = ml_json_get(element, "arguments")->child->valuestring,
                   .width = ml_qc_number(sheet, properties, "width", -1, ML_MAX_SHOWN_PIXELS),
                   .place = 1 };
    ml_status status = split_answers(&q, list);

    cJSON_ArrayForEach (earlier, sheet->row)
        q.place += ml_json_get(earlier, "field") != NULL;
    q.stored = ml_json_add_row(sheet->row);
    cJSON_AddStringToObject(q.stored, "kind", modes[mode].name);
    cJSON_AddNumberToObject(q.stored, "field", first);
    if (status == ML_OK && modes[mode].needs_answers && !q.count)
        status = ml_qc_sheet_fail(sheet, "\"answers\" is empty; set it as \"KEY: LABEL; ...\"");
    if (status == ML_OK) status = modes[mode].add(&q);
    cJSON_AddNumberToObject(q.stored, "count", cJSON_GetArraySize(sheet->fields) - first);
    free(q.answers);
    free(list);
    return status;
}
