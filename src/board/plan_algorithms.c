/* A plan's algorithms: fillers, commands and folders of outputs. */
#include <stdlib.h>
#include <string.h>

#include "lib/file.h"
#include "lib/memory.h"
#include "lib/text.h"
#include "src/board/plan.h"
#include "src/synth/fill/filler.h"
#include "src/synth/synth.h"

bool ml_algorithm_is(const cJSON *algorithm, const char *kind)
{
    return strcmp(ml_json_string(algorithm, "kind"), kind) == 0;
}

bool ml_algorithm_asks_for(const cJSON *algorithm, const char *placeholder)
{
    const cJSON *command = ml_json_get(algorithm, "command"), *word;
    char *braced = ml_format("{%s}", placeholder);
    bool found = false;

    cJSON_ArrayForEach (word, command)
        found |= strstr(word->valuestring, braced) != NULL;
    free(braced);
    return found;
}

static bool warps_differ(const cJSON *settings, const cJSON *plain)
{
    const cJSON *setting;

    cJSON_ArrayForEach (setting, plain)
        if (ml_text_after(setting->string, "warp.") &&
            !cJSON_Compare(setting, ml_json_get(settings, setting->string), true))
            return true;
    return false;
}

static ml_status read_filler(const char *filler, const cJSON *own_set, const cJSON *filler_set,
                             const cJSON *plan, cJSON *algorithm, ml_error *err)
{
    cJSON *set =
        ml_json_set(algorithm, "set", cJSON_Duplicate(ml_json_get(plan, "warp_set"), true));
    cJSON *settings = cJSON_AddObjectToObject(algorithm, "settings");
    const cJSON *text;

    cJSON_AddStringToObject(algorithm, "fill", filler);
    cJSON_ArrayForEach (text, filler_set) {
        const char *rest = ml_text_after(text->valuestring, filler);
        if (rest && *rest == '.') cJSON_AddItemToArray(set, cJSON_Duplicate(text, false));
    }
    ML_TRY(ml_plan_read_set(own_set, filler, set, err));
    ml_assignments assignments = ml_assignments_of(set);
    const ml_status status = ml_synth_settings(filler, assignments, settings, err);
    free(assignments.items);
    cJSON_AddBoolToObject(algorithm, "own_warp",
                          warps_differ(settings, ml_json_get(plan, "plain_warp")));
    return status;
}

static bool is_list_of_texts(const cJSON *list)
{
    const cJSON *item;

    cJSON_ArrayForEach (item, list)
        if (!cJSON_IsString(item)) return false;
    return true;
}

/* Braces within a longer argument may be another language's, so only a whole one is checked. */
static ml_status check_placeholder(const char *word, ml_error *err)
{
    static const char *const known[] = { "{image}", "{mask}",   "{depth}", "{output}", "{case}",
                                         "{frame}", "{frames}", "{seed}",  "{plan}",   NULL };
    const size_t letters = *word == '{' ? strspn(word + 1, "abcdefghijklmnopqrstuvwxyz_") : 0;

    if (strstr(word, "{reference}") || strstr(word, "{truth}"))
        return ml_fail(err, ML_INVALID, "%s: a command never gets the true view", word);
    if (!letters || strcmp(word + 1 + letters, "}") != 0 || ml_text_find(word, known) >= 0)
        return ML_OK;
    ml_error_unknown(err, "placeholder", word, known);
    return ML_INVALID;
}

static ml_status check_command(const cJSON *written, ml_error *err)
{
    const cJSON *command = ml_json_get(written, "command"), *word;

    if (!command->child || !is_list_of_texts(command) || !*command->child->valuestring)
        return ml_fail(err, ML_INVALID,
                       "write \"command\" as texts in quotes, as in [\"./fill\", \"{image}\", "
                       "\"{output}\"]");
    if (!is_list_of_texts(ml_json_get(written, "depends")))
        return ml_fail(err, ML_INVALID, "\"depends\" lists files and folders, each in quotes");
    cJSON_ArrayForEach (word, command)
        ML_TRY(check_placeholder(word->valuestring, err));
    if (ml_json_flag(written, "sequence") && ml_algorithm_asks_for(written, "frame"))
        return ml_fail(err, ML_INVALID, "{frame} is for a command that is called for each frame");
    return ml_plan_check_number(written, "timeout", 0.001, 1e7, false, err);
}

static ml_status choose_kind(const cJSON *written, const char **kind, ml_error *err)
{
    static const struct {
        const char *key, *kinds;
    } owners[] = {
        { "set", "fill" },        { "timeout", "command" },        { "sequence", "command" },
        { "depends", "command" }, { "version", "command|folder" }, { "own_warp", "command|folder" }
    };
    static const char *const kinds[] = { "fill", "command", "folder" };
    int count = 0;

    for (size_t i = 0; i < ML_COUNT(kinds); i++)
        if (ml_json_get(written, kinds[i])) *kind = kinds[i], count++;
    if (count != 1)
        return ml_fail(err, ML_INVALID, "give one of \"fill\", \"command\" and \"folder\"");
    for (size_t i = 0; i < ML_COUNT(owners); i++)
        if (ml_json_get(written, owners[i].key) && !ml_text_is_one_of(*kind, owners[i].kinds))
            return ml_fail(err, ML_INVALID, "\"%s\" does not go with \"%s\"", owners[i].key, *kind);
    return ML_OK;
}

static cJSON *add_algorithm(cJSON *plan, const char *name, const char *kind)
{
    cJSON *algorithm = ml_json_add_row(ml_json_get(plan, "algorithms"));

    cJSON_AddStringToObject(algorithm, "name", name);
    cJSON_AddStringToObject(algorithm, "kind", kind);
    return algorithm;
}

static ml_status read_object(const cJSON *written, const cJSON *filler_set, double timeout,
                             cJSON *plan, ml_error *err)
{
    static const ml_json_field fields[] = {
        { "name", cJSON_String, false },
        { "fill", cJSON_String, false },
        { "set", cJSON_Object, false },
        { "command", cJSON_Array, false },
        { "timeout", cJSON_Number, false },
        { "sequence", ML_JSON_BOOLEAN, false },
        { "depends", cJSON_Array, false },
        { "folder", cJSON_String, false },
        { "own_warp", ML_JSON_BOOLEAN, false },
        { "version", cJSON_String, false },
        { 0 },
    };
    const char *kind = NULL;

    ML_TRY(ml_json_check(written, fields, err));
    ML_TRY(choose_kind(written, &kind, err));
    const char *filler = ml_json_string(written, "fill"),
               *name = ml_json_get(written, "name") ? ml_json_string(written, "name") : filler;
    if (!name) return ml_fail(err, ML_INVALID, "\"name\" is missing");
    ML_TRY(ml_plan_check_name(name, err));
    if (strcmp(name, "reference") == 0)
        return ml_fail(err, ML_INVALID, "\"reference\" is what a study calls the true view");
    cJSON *algorithm = add_algorithm(plan, name, kind);
    if (filler)
        return read_filler(filler, ml_json_get(written, "set"), filler_set, plan, algorithm, err);
    if (ml_json_get(written, "command")) {
        ML_TRY(check_command(written, err));
        cJSON_AddNumberToObject(algorithm, "timeout", timeout);
    }
    for (const cJSON *member = written->child; member; member = member->next)
        if (!cJSON_IsNull(member))
            ml_json_set(algorithm, member->string, cJSON_Duplicate(member, true));
    return ML_OK;
}

ml_status ml_plan_read_algorithm(const cJSON *written, const cJSON *filler_set, double timeout,
                                 cJSON *plan, ml_error *err)
{
    const char *name = cJSON_GetStringValue(written);

    if (!name) return read_object(written, filler_set, timeout, plan, err);
    if (strcmp(name, "all") != 0)
        return read_filler(name, NULL, filler_set, plan, add_algorithm(plan, name, "fill"), err);
    for (const ml_filler *const *filler = ml_fillers; *filler; filler++) {
        name = (*filler)->config.name;
        ML_TRY(read_filler(name, NULL, filler_set, plan, add_algorithm(plan, name, "fill"), err));
    }
    return ML_OK;
}

static const char *lacking_input(const cJSON *algorithm, const cJSON *definition)
{
    static const char *const inputs[] = { "image", "mask", "depth" };
    const bool fills = ml_algorithm_is(algorithm, "fill") || ml_algorithm_is(algorithm, "ceiling");
    const ml_filler *filler = NULL;
    ml_error unknown;

    if (ml_case_has_scene(definition)) return NULL;
    if (ml_algorithm_is(algorithm, "fill"))
        (void)ml_filler_find(ml_json_string(algorithm, "fill"), &filler, &unknown);
    const bool needed[] = { fills, fills, filler && filler->depth == ML_NEEDS_DEPTH };

    if (filler && filler->needs_warp) return "scene";
    for (size_t i = 0; i < ML_COUNT(inputs); i++)
        if ((needed[i] || ml_algorithm_asks_for(algorithm, inputs[i])) &&
            !ml_json_get(definition, inputs[i]))
            return inputs[i];
    return NULL;
}

ml_status ml_plan_check_fit(const cJSON *algorithm, const cJSON *definition, ml_error *err)
{
    const char *lacking = lacking_input(algorithm, definition);

    if (!lacking) return ML_OK;
    return ml_fail(err, ML_INVALID, "case \"%s\" has no \"%s\", which algorithm \"%s\" needs",
                   ml_json_string(definition, "name"), lacking, ml_json_string(algorithm, "name"));
}
