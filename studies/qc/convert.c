/* A batch's steps as those of a study in written order. */
#include "studies/qc/convert.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lib/html.h"
#include "lib/memory.h"
#include "lib/text.h"

enum { MOST_BATCHES = 16 };

typedef struct {
    ml_qc_sheet sheet; /* what every step starts from */
    cJSON *steps, *batches;
    int step_count, group_count;
    ml_names step_names;
    ml_qc_candidate *candidates;
    size_t candidate_count, candidate_capacity;
    const char *open[MOST_BATCHES + 1]; /* the batch, and the qualifications under way */
    int depth;
} converter;

const char *ml_qc_unique_name(ml_names *names, const char *wanted)
{
    char *name = ml_strdup(wanted);
    int number;

    for (int n = names->count + 1; ml_names_find(names, name) != ML_NONE; n++) {
        free(name);
        name = ml_format("%s (%d)", wanted, n);
    }
    number = ml_names_add(names, name);
    free(name);
    return names->items[number];
}

static bool is_command(const cJSON *element, const char *command)
{
    return strcmp(ml_json_string(element, "command"), command) == 0;
}

static const char *argument_of(const cJSON *element)
{
    return ml_json_get(element, "arguments")->child->valuestring;
}

static void name_step(converter *c, const cJSON *written, int index, cJSON *step)
{
    const char *raw = ml_json_string(written, "name");
    char *copy = ml_strdup(raw ? raw : "");
    const char *given = ml_text_trim(ml_text_printable(copy));
    const char *batch = c->depth ? c->open[c->depth] : "", *between = c->depth ? ": " : "";
    char *name = *given ? ml_format("%s%s%s", batch, between, given)
                        : ml_format("%s%sStep %d", batch, between, index + 1);

    cJSON_AddStringToObject(
        step, "name", ml_qc_unique_name(&c->step_names, ml_text_trim(ml_text_printable(name))));
    free(name);
    free(copy);
}

static ml_status add_elements(ml_qc_sheet *sheet, const cJSON *written, cJSON *step)
{
    const cJSON *elements = ml_json_get(written, "elements"), *element;

    cJSON_ArrayForEach (element, elements) {
        sheet->line = (int)ml_json_number(element, "line");
        if (is_command(element, "qualification")) {
            cJSON *stored = ml_json_add_row(sheet->row);

            cJSON_AddStringToObject(stored, "kind", "qualification");
            cJSON_AddStringToObject(stored, "batch", argument_of(element));
            continue;
        }
        ML_TRY(ml_qc_add_element(sheet, element));
        if (is_command(element, "title") && !ml_json_get(step, "title")) {
            char *title = ml_html_text(argument_of(element));

            if (*title) cJSON_AddStringToObject(step, "title", title);
            free(title);
        }
    }
    return ML_OK;
}

/* Makes a page of all that a step holds besides qualifications, if there is any. */
static ml_status add_page(converter *c, ml_qc_sheet *sheet, const cJSON *written, int index,
                          cJSON **page)
{
    const cJSON *properties = ml_json_get(written, "properties");
    const cJSON *elements = ml_json_get(written, "elements"), *element;
    double delay = ml_qc_number(sheet, properties, "delay", 0, ML_MAX_WAIT_SECONDS);
    bool shows = !elements->child && ml_json_get(written, "command");

    cJSON_ArrayForEach (element, elements)
        shows = shows || !is_command(element, "qualification");
    *page = NULL;
    if (!shows) return add_elements(sheet, written, NULL);
    if (++c->step_count > ML_QC_MAX_STEPS)
        return ml_qc_sheet_fail(sheet, "with its qualifications the batch has more than %d steps",
                                ML_QC_MAX_STEPS);
    *page = ml_json_add_row(c->steps);
    name_step(c, written, index, *page);
    sheet->parts = cJSON_AddArrayToObject(*page, "parts");
    sheet->media = cJSON_AddArrayToObject(*page, "media");
    sheet->fields = cJSON_AddArrayToObject(*page, "fields");
    sheet->required = !ml_qc_is_on(ml_json_get(properties, "skipvalidation"));
    if (!sheet->required) cJSON_AddFalseToObject(*page, "must_play");
    if (delay > 0) cJSON_AddNumberToObject(*page, "delay", delay);
    if (c->depth) cJSON_AddStringToObject(*page, "once", c->open[c->depth]);
    return add_elements(sheet, written, *page);
}

static ml_status add_batch(converter *c, const ml_qc_script *script, cJSON **batch);

static ml_status read_qualification(converter *c, const ml_qc_sheet *sheet, const char *id,
                                    const char *name, ml_buffer *text)
{
    ml_status status =
        sheet->files->read(sheet->files->context, id, ML_QC_SCRIPT_NAME, text, sheet->err);

    if (status == ML_NOT_FOUND)
        return ml_qc_sheet_fail(
            sheet, "the qualification batch \"%s\" is missing; put %s beside this batch's folder",
            id, name);
    ML_TRY(status);
    ml_buffer_puts(text, "");
    return ml_text_decode(name, text, c->sheet.notes, sheet->err);
}

static ml_status add_qualification(converter *c, const ml_qc_sheet *sheet, const char *id)
{
    ml_buffer text = { 0 };
    cJSON *batch = NULL;
    ml_status status;
    char *name;

    if (ml_check_plain_name(id, sheet->err) != ML_OK)
        return ml_qc_sheet_fail(sheet, "\"%.100s\" is no name of a batch", id);
    for (int i = 0; i <= c->depth; i++)
        if (strcmp(c->open[i], id) == 0)
            return ml_qc_sheet_fail(sheet, "the batch \"%s\" would be its own qualification", id);
    if (ml_json_get(c->batches, id)) return ML_OK; /* every rater has been through it by now */
    if (cJSON_GetArraySize(c->batches) > MOST_BATCHES)
        return ml_qc_sheet_fail(sheet, "a batch has at most %d qualifications", MOST_BATCHES);
    name = ml_format("%s/" ML_QC_SCRIPT_NAME, id);
    status = read_qualification(c, sheet, id, name, &text);
    c->open[++c->depth] = id;
    if (status == ML_OK) status = add_batch(c, &(ml_qc_script){ id, name, text.data }, &batch);
    c->depth--;
    cJSON_Delete(batch);
    ml_buffer_free(&text);
    free(name);
    return status;
}

/* As QualityCrowd2 read "skipvalidation", to which "false" was true. */
static bool was_unchecked(const cJSON *written)
{
    const cJSON *value = ml_json_get(ml_json_get(written, "properties"), "skipvalidation");
    const char *text = cJSON_GetStringValue(value);

    return text ? *text && strcmp(text, "0") != 0 : value != NULL;
}

/* `record` gets what it takes to read the step's results; see results.h. */
static ml_status add_step(converter *c, const char *file, const cJSON *written, int index,
                          int first_group, cJSON *record)
{
    const cJSON *elements = ml_json_get(written, "elements"), *element;
    const int line = (int)ml_json_number(written, "line");
    const char *name = ml_json_string(written, "name");
    ml_qc_sheet sheet = c->sheet;
    cJSON *page;

    sheet.file = file;
    sheet.line = line;
    sheet.row = cJSON_AddArrayToObject(record, "row");
    ML_TRY(add_page(c, &sheet, written, index, &page));
    if (name) cJSON_AddStringToObject(record, "name", name);
    if (was_unchecked(written)) cJSON_AddTrueToObject(record, "unchecked");
    if (ml_json_get(written, "command"))
        cJSON_AddStringToObject(record, "command", ml_json_string(written, "command"));
    if (page) cJSON_AddNumberToObject(record, "step", c->step_count - 1);
    if (page && ml_json_get(written, "group"))
        cJSON_AddNumberToObject(page, "group", first_group + ml_json_number(written, "group"));
    if (page && !c->depth) {
        c->candidates = ml_grow(c->candidates, &c->candidate_capacity, c->candidate_count + 1,
                                sizeof *c->candidates);
        c->candidates[c->candidate_count++] = (ml_qc_candidate){ page, line };
    }
    cJSON_ArrayForEach (element, elements) {
        if (!is_command(element, "qualification")) continue;
        sheet.line = (int)ml_json_number(element, "line");
        if (ml_json_get(written, "group"))
            ml_qc_sheet_note(&sheet, "qualification_in_group",
                             "a qualification keeps its place; the steps before and after it are "
                             "shuffled apart");
        ML_TRY(add_qualification(c, &sheet, argument_of(element)));
    }
    return ML_OK;
}

/* Free the batch even after a failure. */
static ml_status add_batch(converter *c, const ml_qc_script *script, cJSON **batch)
{
    cJSON *records = cJSON_AddArrayToObject(c->batches, c->open[c->depth]);
    const int first_group = c->group_count;
    const cJSON *steps, *written;
    int index = 0;

    ML_TRY(ml_qc_compile(script, c->sheet.files, batch, c->sheet.notes, c->sheet.err));
    steps = ml_json_get(*batch, "steps");
    cJSON_ArrayForEach (written, steps)
        if (ml_json_get(written, "group"))
            c->group_count = first_group + (int)ml_json_number(written, "group");
    cJSON_ArrayForEach (written, steps)
        ML_TRY(add_step(c, script->name, written, index++, first_group, ml_json_add_row(records)));
    return ML_OK;
}

static void settle_last_step(const converter *c, const char *file)
{
    const ml_qc_candidate *last =
        c->candidate_count ? &c->candidates[c->candidate_count - 1] : NULL;

    if (!last || last->step->next || ml_json_get(last->step, "group")) return;
    if (ml_json_get(last->step, "fields")->child)
        ml_qc_note(c->sheet.notes, "last_step_asks", file, last->line,
                   "the last step has a question, which QualityCrowd2 never stored; here it is "
                   "asked, and a closing page follows");
    else if (c->step_count > 1)
        cJSON_AddStringToObject(last->step, "kind", "closing");
}

static void add_settings(const ml_qc_sheet *sheet, const cJSON *batch, cJSON *definition)
{
    const cJSON *meta = ml_json_get(batch, "meta");
    const char *title = ml_json_string(meta, "title"), *more = ml_json_string(meta, "description");
    char *description = ml_format("%s%s%s", title ? title : "",
                                  title && *title && more && *more ? ": " : "", more ? more : "");
    double workers = floor(ml_qc_number(sheet, meta, "workers", -1, ML_MAX_TARGET));
    double timeout = ml_qc_number(sheet, meta, "timeout", 600, 60.0 * ML_MAX_RESERVATION_MINUTES);

    if (*description) cJSON_AddStringToObject(definition, "description", description);
    cJSON_AddStringToObject(definition, "order", "written");
    cJSON_AddStringToObject(definition, "access", "open");
    cJSON_AddStringToObject(cJSON_AddObjectToObject(definition, "crowd"), "service",
                            "qualitycrowd");
    if (workers > 0)
        cJSON_AddNumberToObject(cJSON_AddObjectToObject(definition, "target"), "raters", workers);
    cJSON_AddNumberToObject(definition, "reservation_minutes", fmax(timeout, 0) / 60);
    free(description);
}

ml_status ml_qc_define(const char *name, const ml_qc_script *script, const ml_qc_files *files,
                       cJSON **definition, cJSON *notes, ml_error *err)
{
    ml_qc_claims claims = { 0 };
    converter c = { .sheet = { .files = files,
                               .file = script->name,
                               .claims = &claims,
                               .notes = notes,
                               .err = err },
                    .steps = cJSON_CreateArray(),
                    .batches = cJSON_CreateObject(),
                    .open = { name } };
    cJSON *batch = NULL;
    ml_status status = add_batch(&c, script, &batch);

    *definition = NULL;
    if (status == ML_OK && !c.step_count)
        status = ml_fail(err, ML_INVALID, "%s: the script has no step that shows anything",
                         script->name);
    if (status == ML_OK) {
        *definition = cJSON_CreateObject();
        cJSON_AddStringToObject(*definition, "name", name);
        add_settings(&c.sheet, batch, *definition);
        ml_qc_choose_votes(*definition, c.candidates, c.candidate_count, script->name, notes);
        settle_last_step(&c, script->name);
        cJSON_AddItemToObject(*definition, "steps", c.steps);
        cJSON_AddItemToObject(*definition, "qualitycrowd", c.batches);
    } else {
        cJSON_Delete(c.steps);
        cJSON_Delete(c.batches);
    }
    cJSON_Delete(batch);
    ml_names_free(&claims.files);
    ml_names_free(&claims.pairs);
    ml_names_free(&c.step_names);
    free(c.candidates);
    return status;
}
