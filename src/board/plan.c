#include "src/board/plan.h"

#include <stdlib.h>
#include <string.h>

#include "lib/memory.h"
#include "lib/names.h"
#include "lib/random.h"
#include "lib/text.h"
#include "metrics/scorer.h"
#include "src/synth/fill/filler.h"
#include "src/synth/synth.h"

ml_assignments ml_assignments_of(const cJSON *texts)
{
    ml_assignments all = { .items = ml_alloc((size_t)cJSON_GetArraySize(texts), sizeof(char *)) };
    const cJSON *text;

    cJSON_ArrayForEach (text, texts)
        all.items[all.count++] = text->valuestring;
    return all;
}

ml_status ml_plan_read_set(const cJSON *set, const char *owner, cJSON *texts, ml_error *err)
{
    const cJSON *member;

    cJSON_ArrayForEach (member, set) {
        char number[ML_NUMBER_SIZE] = "";
        const bool bare = owner && !strchr(member->string, '.');
        if (cJSON_IsNumber(member))
            ml_text_of_number(member->valuedouble, number);
        else if (!cJSON_IsString(member))
            return ml_fail(err, ML_INVALID, "set: \"%s\" must be a number, or text in quotes",
                           member->string);
        char *text = ml_format("%s%s%s=%s", bare ? owner : "", bare ? "." : "", member->string,
                               *number ? number : member->valuestring);
        cJSON_AddItemToArray(texts, cJSON_CreateString(text));
        free(text);
    }
    return ML_OK;
}

ml_status ml_plan_check_name(const char *name, ml_error *err)
{
    char *printable = ml_text_printable(ml_strdup(name));
    const bool plain = strcmp(ml_text_trim(printable), name) == 0;

    free(printable);
    if (plain && *name && ml_text_length(name) <= ML_LONGEST_BOARD_NAME) return ML_OK;
    return ml_fail(err, ML_INVALID,
                   "a name is one line of 1 to %d characters, with no space at its ends",
                   ML_LONGEST_BOARD_NAME);
}

ml_status ml_plan_check_number(const cJSON *object, const char *key, double min, double max,
                               bool whole, ml_error *err)
{
    const double value = ml_json_number(object, key);

    if (!ml_json_get(object, key) ||
        (value >= min && value <= max && (!whole || value == floor(value))))
        return ML_OK;
    return ml_fail(err, ML_INVALID, "\"%s\" must be a %snumber from %.16g to %.16g", key,
                   whole ? "whole " : "", min, max);
}

/* A score such as psnr_holes stands for its metric. */
static const char *metric_of(const char *score)
{
    for (const ml_metric *const *metric = ml_metrics; *metric; metric++)
        for (int k = 0; k < ML_MAX_SCORES_OF_METRIC && (*metric)->kinds[k].name; k++)
            if (strcmp((*metric)->kinds[k].name, score) == 0) return (*metric)->config.name;
    return score;
}

static ml_status read_metrics(const cJSON *written, cJSON *plan, ml_error *err)
{
    const char *first = written ? cJSON_GetStringValue(written->child) : "psnr";
    ml_buffer names = { 0 };
    const cJSON *item;
    ml_scorer scorer;

    cJSON_ArrayForEach (item, written)
        if (!cJSON_IsString(item) || strchr(item->valuestring, ',')) first = NULL;
    if (!first) return ml_fail(err, ML_INVALID, "list them as in [\"psnr\", \"ssim\"]");
    cJSON_ArrayForEach (item, written)
        ml_buffer_printf(&names, "%s%s", names.size ? "," : "", metric_of(item->valuestring));
    if (!written) ml_buffer_puts(&names, "psnr,ssim,dsqm,fdf");
    cJSON_AddStringToObject(plan, "metrics", names.data);
    cJSON_AddStringToObject(plan, "ranked_by",
                            strcmp(first, "all") == 0 ? ml_metrics[0]->config.name : first);

    ml_assignments assignments = ml_assignments_of(ml_json_get(plan, "metric_set"));
    const ml_status status = ml_scorer_init(&scorer, names.data, assignments, err);
    ml_scorer_free(&scorer);
    free(assignments.items);
    ml_buffer_free(&names);
    return status;
}

static bool assigns_to(const char *assignment, const char *owner)
{
    const char *rest = ml_text_after(assignment, owner);
    return rest && *rest == '.';
}

static void sort_assignment(const char *assignment, cJSON *plan, cJSON *filler_set)
{
    cJSON *list = ml_json_get(plan, assigns_to(assignment, "warp") ? "warp_set" : "metric_set");

    for (const ml_filler *const *filler = ml_fillers; *filler; filler++)
        if (assigns_to(assignment, (*filler)->config.name)) list = filler_set;
    cJSON_AddItemToArray(list, cJSON_CreateString(assignment));
}

static ml_status read_settings(const cJSON *set, ml_assignments more, cJSON *plan,
                               cJSON *filler_set, ml_error *err)
{
    cJSON *texts = cJSON_CreateArray(), *text;
    ml_status status = ml_plan_read_set(set, NULL, texts, err);

    cJSON_AddArrayToObject(plan, "metric_set");
    cJSON_AddArrayToObject(plan, "warp_set");
    cJSON_ArrayForEach (text, texts)
        sort_assignment(text->valuestring, plan, filler_set);
    for (int i = 0; i < more.count; i++)
        sort_assignment(more.items[i], plan, filler_set);
    cJSON_Delete(texts);
    ML_TRY(status);

    ml_assignments warp = ml_assignments_of(ml_json_get(plan, "warp_set"));
    status = ml_synth_settings("none", warp, cJSON_AddObjectToObject(plan, "plain_warp"), err);
    free(warp.items);
    return status;
}

static ml_status check_settings_are_used(const cJSON *filler_set, const cJSON *algorithms,
                                         ml_error *err)
{
    const cJSON *text, *algorithm;

    cJSON_ArrayForEach (text, filler_set) {
        bool used = false;
        cJSON_ArrayForEach (algorithm, algorithms)
            used |= ml_algorithm_is(algorithm, "fill") &&
                    assigns_to(text->valuestring, ml_json_string(algorithm, "fill"));
        if (!used)
            return ml_fail(err, ML_INVALID, "%s: no algorithm of the plan uses that filler",
                           text->valuestring);
    }
    return ML_OK;
}

static ml_status check_distinct(const cJSON *rows, const char *what, ml_error *err)
{
    ml_names names = { 0 };
    const cJSON *row;
    ml_status status = rows->child ? ML_OK : ml_fail(err, ML_INVALID, "it has no %s", what);

    cJSON_ArrayForEach (row, rows) {
        const int before = names.count;
        if (ml_names_add(&names, ml_json_string(row, "name")) < before && status == ML_OK)
            status = ml_fail(err, ML_INVALID, "two %s are named \"%s\"; give each its own \"name\"",
                             what, ml_json_string(row, "name"));
    }
    ml_names_free(&names);
    return status;
}

static ml_status located(ml_status status, const char *list, int index, ml_error *err)
{
    if (status != ML_OK) ml_error_locate(err, "%s[%d]", list, index);
    return status;
}

static ml_status check_count(double cases, double algorithms, ml_error *err)
{
    if (cases * algorithms <= ML_MAX_RESULTS) return ML_OK;
    return ml_fail(err, ML_INVALID, "%.0f cases by %.0f algorithms pass the limit of %d results",
                   cases, algorithms, ML_MAX_RESULTS);
}

static ml_status read_rows(const cJSON *written, const cJSON *filler_set, double timeout,
                           cJSON *plan, ml_error *err)
{
    const cJSON *given_cases = ml_json_get(written, "cases"),
                *given = ml_json_get(written, "algorithms"), *item, *definition;
    cJSON *cases = cJSON_AddArrayToObject(plan, "cases"),
          *algorithms = cJSON_AddArrayToObject(plan, "algorithms");
    int index = 0, times_all = 0;

    ML_TRY(check_count(cJSON_GetArraySize(given_cases), ML_MAX(cJSON_GetArraySize(given), 1), err));
    cJSON_ArrayForEach (item, given_cases)
        ML_TRY(located(ml_plan_read_case(item, cases, err), "cases", index++, err));
    ML_TRY(check_distinct(cases, "cases", err));
    index = 0;
    cJSON_ArrayForEach (item, given) {
        times_all += cJSON_IsString(item) && strcmp(item->valuestring, "all") == 0;
        if (times_all > 1) return ml_fail(err, ML_INVALID, "\"all\" is given twice; keep one");
        ML_TRY(located(ml_plan_read_algorithm(item, filler_set, timeout, plan, err), "algorithms",
                       index++, err));
    }
    if (ml_json_flag(written, "ceiling") && algorithms->child) {
        cJSON *ceiling = ml_json_add_row(algorithms);
        cJSON_AddStringToObject(ceiling, "name", ML_CEILING_NAME);
        cJSON_AddStringToObject(ceiling, "kind", "ceiling");
        cJSON_AddFalseToObject(ceiling, "own_warp");
    }
    ML_TRY(check_distinct(algorithms, "algorithms", err));
    ML_TRY(check_count(cJSON_GetArraySize(cases), cJSON_GetArraySize(algorithms), err));
    cJSON_ArrayForEach (definition, cases)
        cJSON_ArrayForEach (item, algorithms)
            ML_TRY(ml_plan_check_fit(item, definition, err));
    return check_settings_are_used(filler_set, algorithms, err);
}

static ml_status read_slurm(const cJSON *slurm, cJSON *plan, ml_error *err)
{
    static const ml_json_field fields[] = {
        { "partition", cJSON_String, false },
        { "account", cJSON_String, false },
        { "qos", cJSON_String, false },
        { "time", cJSON_String | cJSON_Number, false },
        { "mem", cJSON_String | cJSON_Number, false },
        { "cpus", cJSON_Number, false },
        { "retries", cJSON_Number, false },
        { "options", cJSON_Array, false },
        { 0 },
    };
    const cJSON *options = ml_json_get(slurm, "options"), *option;

    ml_json_set(plan, "slurm", slurm ? cJSON_Duplicate(slurm, true) : cJSON_CreateObject());
    if (!slurm) return ML_OK;
    ML_TRY(ml_json_check(slurm, fields, err));
    ML_TRY(ml_plan_check_number(slurm, "cpus", 1, 4096, true, err));
    ML_TRY(ml_plan_check_number(slurm, "retries", 0, 100, true, err));
    cJSON_ArrayForEach (option, options)
        if (!cJSON_IsString(option) || !ml_text_after(option->valuestring, "--"))
            return ml_fail(err, ML_INVALID, "write options as in [\"--gres=gpu:1\"]");
    return ML_OK;
}

static ml_status within(ml_status status, const char *key, ml_error *err)
{
    if (status != ML_OK) ml_error_locate(err, "%s", key);
    return status;
}

static ml_status parse(const cJSON *written, const ml_plan_changes *changes, cJSON *plan,
                       cJSON *filler_set, ml_error *err)
{
    static const ml_json_field fields[] = {
        { "name", cJSON_String, true },
        { "title", cJSON_String, false },
        { "cases", cJSON_Array, true },
        { "algorithms", cJSON_Array, true },
        { "ceiling", ML_JSON_BOOLEAN, false },
        { "metrics", cJSON_Array, false },
        { "set", cJSON_Object, false },
        { "seed", cJSON_Number, false },
        { "timeout", cJSON_Number, false },
        { "slurm", cJSON_Object, false },
        { 0 },
    };

    ML_TRY(ml_json_check(written, fields, err));
    ML_TRY(ml_plan_check_number(written, "seed", 0, ML_MAX_SEED, true, err));
    ML_TRY(ml_plan_check_number(written, "timeout", 0.001, 1e7, false, err));
    const char *name = changes->name ? changes->name : ml_json_string(written, "name"),
               *title = ml_json_string(written, "title");
    const double own_timeout = ml_json_number(written, "timeout");
    const double timeout = changes->timeout > 0 ? changes->timeout
                           : own_timeout > 0    ? own_timeout
                                                : ML_DEFAULT_TIMEOUT;

    ML_TRY(ml_check_plain_name(name, err));
    if (title) ML_TRY(within(ml_plan_check_name(title, err), "title", err));
    cJSON_AddStringToObject(plan, "name", name);
    cJSON_AddStringToObject(plan, "title", title ? title : name);
    cJSON_AddNumberToObject(plan, "seed",
                            changes->seed ? (double)*changes->seed
                                          : fmax(ml_json_number(written, "seed"), 0));
    ML_TRY(read_settings(ml_json_get(written, "set"), changes->assignments, plan, filler_set, err));
    ML_TRY(within(read_metrics(ml_json_get(written, "metrics"), plan, err), "metrics", err));
    ML_TRY(within(read_slurm(ml_json_get(written, "slurm"), plan, err), "slurm", err));
    return read_rows(written, filler_set, timeout, plan, err);
}

ml_status ml_plan_parse(const cJSON *written, const ml_plan_changes *changes, cJSON *plan,
                        ml_error *err)
{
    cJSON *filler_set = cJSON_CreateArray();
    const ml_status status = parse(written, changes, plan, filler_set, err);

    cJSON_Delete(filler_set);
    /* What would be wrong usage on the command line is here a fault of the file. */
    return status == ML_OK ? ML_OK : ML_INVALID;
}
