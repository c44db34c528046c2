/* The compiler's second half: commands become steps. */
#include <stdlib.h>
#include <string.h>

#include "lib/memory.h"
#include "lib/text.h"
#include "studies/qc/values.h"

enum {
    DELAY,
    SKIPVALIDATION,
    RANDOM,
    MEDIAURL,
    VIDEOWIDTH,
    VIDEOHEIGHT,
    ANSWERMODE,
    ANSWERS,
    WIDTH,
    TITLE, /* the rest are version 2.0's */
    TEXT,
    QUESTION,
    PROPERTY_COUNT
};

static const char *const property_names[] = {
    "delay",   "skipvalidation", "random", "mediaurl", "videowidth", "videoheight", "answermode",
    "answers", "width",          "title",  "text",     "question",   NULL,
};

#define BIT(property) (1U << (property))
#define OF_STEP (BIT(DELAY) | BIT(SKIPVALIDATION))
#define OF_VIDEO (BIT(MEDIAURL) | BIT(VIDEOWIDTH) | BIT(VIDEOHEIGHT))
#define OF_QUESTION (BIT(ANSWERMODE) | BIT(ANSWERS) | BIT(WIDTH))

typedef struct {
    const char *block; /* "group", "step", or NULL for the whole script */
    ml_qc_line start;
    const cJSON *properties[PROPERTY_COUNT];
    ml_qc_bindings variables;
} scope;

typedef struct {
    ml_qc_job job;
    const ml_qc_files *files;
    bool version_2;
    scope now, outer[2];
    int depth, step_count, group_count, element_count;
    bool shuffles;
    cJSON *meta, *steps, *step, *first_of_group;
    cJSON *kept; /* what scopes point to */
    const ml_qc_line *line;
} compiler;

typedef struct command {
    const char *name, *form;
    int least, most;
    ml_status (*run)(compiler *c, const struct command *self, const ml_qc_words *words);
    unsigned properties;
} command;

#define fail(c, ...) ml_qc_fail(&(c)->job, (c)->line, __VA_ARGS__)
#define warn(c, code, ...)                                                                         \
    ml_qc_note((c)->job.notes, code, (c)->job.script->name, (c)->line->number, __VA_ARGS__)

static ml_status value_of(compiler *c, const char *word, cJSON **value)
{
    return ml_qc_value(&c->job, c->line, &c->now.variables, c->files, word, value);
}

static const cJSON *keep(compiler *c, cJSON *value)
{
    cJSON_AddItemToArray(c->kept, value);
    return value;
}

static bool is_in(const compiler *c, const char *block)
{
    return c->now.block && strcmp(c->now.block, block) == 0;
}

static ml_status run_meta(compiler *c, const command *self, const ml_qc_words *words)
{
    cJSON *value;

    (void)self;
    ML_TRY(ml_qc_spend(&c->job, c->line, (size_t)cJSON_GetArraySize(c->meta)));
    cJSON_DeleteItemFromObjectCaseSensitive(c->meta, words->at[1]);
    if (words->count < 3) return ML_OK;
    ML_TRY(value_of(c, words->at[2], &value));
    cJSON_AddItemToObject(c->meta, words->at[1], value);
    return ML_OK;
}

static ml_status run_var(compiler *c, const command *self, const ml_qc_words *words)
{
    ml_qc_bindings *variables = &c->now.variables;
    const ml_qc_binding *known = ml_qc_longest(&c->job, variables, 0, words->at[1]);
    cJSON *value;

    (void)self;
    if (!*words->at[1]) return fail(c, "the variable needs a name");
    ML_TRY(value_of(c, words->at[2], &value));
    keep(c, value);
    if (known && strcmp(known->name, words->at[1]) == 0)
        variables->items[known - variables->items].value = value->valuestring;
    else
        ml_qc_bind(variables, keep(c, cJSON_CreateString(words->at[1]))->valuestring,
                   value->valuestring);
    return ML_OK;
}

static ml_status run_set(compiler *c, const command *self, const ml_qc_words *words)
{
    int property = ml_text_find(words->at[1], property_names);
    cJSON *value = NULL;

    (void)self;
    if (words->count > 2) ML_TRY(value_of(c, words->at[2], &value));
    if (!value) value = cJSON_CreateTrue();
    keep(c, value);
    if (property < 0 || (property >= TITLE && !c->version_2)) {
        warn(c, "unused_property", "the property \"%s\" has no effect", words->at[1]);
        return ML_OK;
    }
    c->now.properties[property] = value;
    if (is_in(c, "step") && property <= RANDOM)
        warn(c, "ignored_property",
             "\"%s\" is ignored inside a step; set it before the \"%s\" line", words->at[1],
             property == RANDOM ? "group" : "step");
    if (is_in(c, "group") && property == RANDOM && ml_qc_is_on(value)) c->shuffles = true;
    return ML_OK;
}

static ml_status run_unset(compiler *c, const command *self, const ml_qc_words *words)
{
    (void)self;
    for (int i = 0; i < PROPERTY_COUNT; i++)
        if (strcmp(words->at[1], "all") == 0 || strcmp(words->at[1], property_names[i]) == 0)
            c->now.properties[i] = NULL;
    return ML_OK;
}

static ml_status add_properties(compiler *c, cJSON *owner, unsigned wanted)
{
    cJSON *properties = cJSON_AddObjectToObject(owner, "properties");

    cJSON_AddNumberToObject(owner, "line", c->line->number);
    for (int i = 0; i < PROPERTY_COUNT; i++) {
        const cJSON *value = c->now.properties[i];

        if (!value || !(wanted & BIT(i))) continue;
        ML_TRY(ml_qc_spend(&c->job, c->line, value->valuestring ? strlen(value->valuestring) : 0));
        cJSON_AddItemToObject(properties, property_names[i], cJSON_Duplicate(value, false));
    }
    return ML_OK;
}

static ml_status fail_unclosed(compiler *c)
{
    return ml_qc_fail(&c->job, &c->now.start, "this %s is not closed; add \"end %s\"", c->now.block,
                      c->now.block);
}

static ml_status open_scope(compiler *c, const char *block)
{
    const ml_qc_bindings outer = c->now.variables;

    if (is_in(c, "step") || is_in(c, block)) return fail_unclosed(c);
    c->outer[c->depth++] = c->now;
    c->now.block = block;
    c->now.start = (ml_qc_line){ NULL, c->line->number, c->line->pasted_at };
    c->now.variables = (ml_qc_bindings){ 0 };
    for (size_t i = 0; i < outer.count; i++)
        ml_qc_bind(&c->now.variables, outer.items[i].name, outer.items[i].value);
    return ml_qc_spend(&c->job, c->line, outer.count);
}

static void close_scope(compiler *c)
{
    free(c->now.variables.items);
    c->now = c->outer[--c->depth];
}

static ml_status add_step(compiler *c)
{
    if (++c->step_count > ML_QC_MAX_STEPS)
        return fail(c, "the script has more than %d steps; split it into batches", ML_QC_MAX_STEPS);
    c->step = ml_json_add_row(c->steps);
    c->element_count = 0;
    if (!c->first_of_group) c->first_of_group = c->step;
    cJSON_AddArrayToObject(c->step, "elements");
    return add_properties(c, c->step, OF_STEP);
}

static ml_status run_step(compiler *c, const command *self, const ml_qc_words *words)
{
    cJSON *name;

    ML_TRY(open_scope(c, self->name));
    ML_TRY(add_step(c));
    if (words->count < 2) return ML_OK;
    ML_TRY(value_of(c, words->at[1], &name));
    cJSON_AddItemToObject(c->step, "name", name);
    return ML_OK;
}

static ml_status run_group(compiler *c, const command *self, const ml_qc_words *words)
{
    (void)words;
    c->shuffles = ml_qc_is_on(c->now.properties[RANDOM]);
    c->first_of_group = NULL;
    return open_scope(c, self->name);
}

static ml_status run_end(compiler *c, const command *self, const ml_qc_words *words)
{
    (void)self;
    if (!c->now.block) return fail(c, "\"end %s\" closes nothing", words->at[1]);
    if (!is_in(c, words->at[1]))
        return fail(c, "\"end %s\" does not match the %s of line %d; write \"end %s\"",
                    words->at[1], c->now.block, c->now.start.number, c->now.block);
    if (is_in(c, "group") && c->shuffles) {
        c->group_count++;
        for (cJSON *step = c->first_of_group; step; step = step->next)
            cJSON_AddNumberToObject(step, "group", c->group_count);
    }
    close_scope(c);
    return ML_OK;
}

static ml_status add_element(compiler *c, const char *name, unsigned properties, cJSON **arguments)
{
    enum { COST_OF_AN_ELEMENT = 256, COST_OF_AN_ANSWER = 128 };
    const char *answers =
        properties & BIT(ANSWERS) ? cJSON_GetStringValue(c->now.properties[ANSWERS]) : NULL;
    cJSON *element = ml_json_add_row(ml_json_get(c->step, "elements"));

    cJSON_AddStringToObject(element, "command", name);
    *arguments = cJSON_AddArrayToObject(element, "arguments");
    if (++c->element_count > ML_QC_MAX_ELEMENTS)
        return fail(c, "a step holds at most %d elements", ML_QC_MAX_ELEMENTS);
    for (const char *at = answers; at && (at = strchr(at, ';')); at++)
        c->job.spent += COST_OF_AN_ANSWER;
    ML_TRY(add_properties(c, element, properties));
    return ml_qc_spend(&c->job, c->line, COST_OF_AN_ELEMENT);
}

static ml_status add_written_element(compiler *c, const command *self, const ml_qc_words *words)
{
    cJSON *arguments, *value;

    ML_TRY(add_element(c, self->name, self->properties, &arguments));
    for (int i = 1; i < words->count; i++) {
        ML_TRY(value_of(c, words->at[i], &value));
        cJSON_AddItemToArray(arguments, value);
    }
    return ML_OK;
}

static ml_status run_element(compiler *c, const command *self, const ml_qc_words *words)
{
    if (!is_in(c, "step"))
        return fail(c, "\"%s\" is outside a step; put it between \"step\" and \"end step\"",
                    self->name);
    return add_written_element(c, self, words);
}

static ml_status add_wording(compiler *c, int property)
{
    const char *text = cJSON_GetStringValue(c->now.properties[property]);
    cJSON *arguments;

    if (!text && property != QUESTION) return ML_OK;
    ML_TRY(add_element(c, property_names[property], property == QUESTION ? OF_QUESTION : 0,
                       &arguments));
    cJSON_AddItemToArray(arguments, cJSON_CreateString(text ? text : ""));
    return ml_qc_spend(&c->job, c->line, text ? strlen(text) : 0);
}

/* In version 2.0 a command is a whole step, and its wording comes from properties. */
static ml_status run_whole_step(compiler *c, const command *self, const ml_qc_words *words)
{
    const cJSON *answers = c->now.properties[ANSWERS];
    bool shows_media = self->properties & BIT(MEDIAURL);

    ML_TRY(add_step(c));
    cJSON_AddStringToObject(c->step, "command", self->name);
    if (strcmp(self->name, "qualification") == 0) return add_written_element(c, self, words);
    ML_TRY(add_wording(c, TITLE));
    ML_TRY(add_wording(c, TEXT));
    if (!self->properties) return ML_OK;
    if (shows_media) ML_TRY(add_written_element(c, self, words));
    if (shows_media && !answers)
        c->now.properties[ANSWERS] =
            keep(c, cJSON_CreateString("1: Bad; 2: Poor; 3: Fair; 4: Good; 5: Excellent"));
    ML_TRY(add_wording(c, QUESTION));
    c->now.properties[ANSWERS] = answers;
    return ML_OK;
}

static const command settings[] = {
    { "meta", "KEY [VALUE]", 1, 2, run_meta, 0 },
    { "var", "NAME VALUE", 2, 2, run_var, 0 },
    { "set", "PROPERTY [VALUE]", 1, 2, run_set, 0 },
    { "unset", "PROPERTY", 1, 1, run_unset, 0 },
    { 0 },
};

static const command blocks_and_elements[] = {
    { "step", "[NAME]", 0, 1, run_step, 0 },
    { "group", "[NAME]", 0, 1, run_group, 0 },
    { "end", "BLOCK", 1, 1, run_end, 0 },
    { "title", "TEXT", 1, 1, run_element, 0 },
    { "text", "TEXT", 1, 1, run_element, 0 },
    { "image", "FILE [FILE]", 1, 2, run_element, BIT(MEDIAURL) },
    { "video", "FILE [FILE]", 1, 2, run_element, OF_VIDEO },
    { "question", "TEXT", 1, 1, run_element, OF_QUESTION },
    { "qualification", "BATCH", 1, 1, run_element, 0 },
    { 0 },
};

static const command whole_steps[] = {
    { "page", "", 0, 0, run_whole_step, 0 },
    { "showtoken", "", 0, 0, run_whole_step, 0 },
    { "image", "FILE", 1, 1, run_whole_step, BIT(MEDIAURL) },
    { "video", "FILE [FILE]", 1, 2, run_whole_step, OF_VIDEO },
    { "question", "", 0, 0, run_whole_step, OF_QUESTION },
    { "qualification", "BATCH", 1, 1, run_whole_step, 0 },
    { 0 },
};

static ml_status run_words(compiler *c, const ml_qc_words *words)
{
    const command *tables[] = { settings, c->version_2 ? whole_steps : blocks_and_elements };
    const char *known[ML_COUNT(settings) + ML_COUNT(blocks_and_elements) + 3] = { "for", "list",
                                                                                  "macro" };
    int count = 3, given = words->count - 1;

    for (size_t i = 0; i < ML_COUNT(tables); i++)
        for (const command *it = tables[i]; it->name; it++) {
            known[count++] = it->name;
            if (strcmp(it->name, words->at[0]) != 0) continue;
            if (given >= it->least && given <= it->most) return it->run(c, it, words);
            return fail(c, "too %s arguments in: %.200s; write %s%s%s%s",
                        given < it->least ? "few" : "many", c->line->text, it->name,
                        it->most ? " " : "", it->form,
                        it->most && given > it->most ? ", with quotes around text that has spaces"
                                                     : "");
        }
    if (words->at[0][0] == '$') return fail(c, "unknown macro \"%.200s\"", words->at[0] + 1);
    if (strcmp(words->at[0], "showtoken") == 0)
        return fail(c, "\"showtoken\" is no command of scripts with steps; remove it, as the last "
                       "page shows a completion code anyway");
    ml_error_unknown(c->job.err, "command", words->at[0], known);
    return ml_qc_locate(&c->job, c->line);
}

static ml_status run_line(void *context, const ml_qc_line *line)
{
    ml_qc_words words = ml_qc_split(line->text);
    compiler *c = context;
    ml_status status;

    c->line = line;
    status = run_words(c, &words);
    free(words.storage);
    return status;
}

static bool is_version_2(const ml_qc_lines *lines)
{
    bool has_signs = false;

    for (size_t i = 0; i < lines->count; i++) {
        const ml_qc_line *line = &lines->items[i];

        if (ml_qc_starts(line, "step", NULL) || ml_qc_starts(line, "end", NULL)) return false;
        has_signs = has_signs || strcmp(line->text, "page") == 0 ||
                    strcmp(line->text, "showtoken") == 0 || strcmp(line->text, "question") == 0 ||
                    ml_qc_starts(line, "set", "question");
    }
    return has_signs;
}

ml_status ml_qc_compile(const ml_qc_script *script, const ml_qc_files *files, cJSON **batch,
                        cJSON *notes, ml_error *err)
{
    compiler c = { .job = { script, 0, notes, err }, .files = files, .kept = cJSON_CreateArray() };
    const ml_qc_runner runner = { run_line, &c, &c.now.variables };
    ml_qc_lines lines = { 0 };
    ml_status status;

    *batch = cJSON_CreateObject();
    c.meta = cJSON_AddObjectToObject(*batch, "meta");
    c.steps = cJSON_AddArrayToObject(*batch, "steps");
    ml_qc_lex(script->text, &lines);
    c.version_2 = is_version_2(&lines);
    if (c.version_2) cJSON_AddNumberToObject(*batch, "version", 2);
    status = ml_qc_expand_macros(&c.job, &lines);
    if (status == ML_OK) status = ml_qc_run_loops(&c.job, &lines, &runner);
    if (status == ML_OK && c.now.block) status = fail_unclosed(&c);
    if (status == ML_OK && !c.line)
        status = ml_fail(err, ML_INVALID, "%s: line 1: the script has no commands", script->name);
    while (c.depth)
        close_scope(&c);
    free(c.now.variables.items);
    cJSON_Delete(c.kept);
    ml_qc_lines_free(&lines);
    if (status == ML_OK) return ML_OK;
    cJSON_Delete(*batch);
    *batch = NULL;
    return status;
}
