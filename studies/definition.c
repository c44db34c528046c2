/* study.json, described in docs/studies.md. */
#include "studies/definition.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lib/html.h"
#include "lib/memory.h"
#include "lib/random.h"
#include "lib/text.h"
#include "studies/assignment.h"
#include "studies/crowd.h"
#include "studies/stats/screening.h"

const char *const ml_target_names[] = { "raters", "votes", "votes_each", NULL };

enum { MOST_REPETITIONS = 100 };

static const ml_json_field study_fields[] = {
    { "name", cJSON_String, true },
    { "method", cJSON_String, true },
    { "stimuli", cJSON_Array, true },
    { "title", cJSON_String, false },
    { "description", cJSON_String, false },
    { "instructions", cJSON_String, false },
    { "language", cJSON_String, false },
    { "text", cJSON_Object, false },
    { "scale", cJSON_Object, false },
    { "medium", cJSON_String, false },
    { "layout", cJSON_String, false },
    { "show_seconds", cJSON_Number, false },
    { "training", cJSON_Array, false },
    { "stabilization", cJSON_Array | cJSON_Number, false },
    { "stabilization_by", cJSON_String, false },
    { "order", cJSON_String, false },
    { "repetitions", cJSON_Number, false },
    { "subset", cJSON_Number, false },
    { "pairs", cJSON_String, false },
    { "reservation_minutes", cJSON_Number, false },
    { "target", cJSON_Object, false },
    { "breaks", cJSON_Object, false },
    { "steps", cJSON_Array, false },
    { "qualification", cJSON_Array, false },
    { "gold", cJSON_Array, false },
    { "traps", cJSON_Array, false },
    { "min_view_seconds", cJSON_Number, false },
    { "screen", cJSON_Object, false },
    { "tolerate", cJSON_Object, false },
    { "turn_away", cJSON_Array, false },
    { "screening", cJSON_Array, false },
    { "access", cJSON_String, false },
    { "crowd", cJSON_Object, false },
    { "seed", cJSON_Number, false },
    { "qualitycrowd", cJSON_Object, false },
    { 0 },
};

/* A choice between two words; *second comes with the default. */
static ml_status settle_either(cJSON *definition, const char *key, const char *one,
                               const char *other, bool *second, ml_error *err)
{
    int index = *second;

    ML_TRY(
        ml_settle_choice(definition, key, (const char *const[]){ one, other, NULL }, &index, err));
    *second = index;
    return ML_OK;
}

static ml_status read_presentation(ml_study *study, ml_error *err)
{
    cJSON *definition = study->definition;
    int language = ML_ENGLISH;

    ML_TRY(ml_settle_choice(definition, "language", ml_language_names, &language, err));
    study->language = (ml_language)language;
    ML_TRY(settle_either(definition, "medium", "picture", "video", &study->video, err));
    ML_TRY(ml_settled_in("text", ml_check_texts(ml_json_get(definition, "text"), err), err));
    /* Not the name, which may tell raters what is being compared. */
    study->title = ml_settle_text(definition, "title", ml_study_text(study, "title"));
    char *usual = ml_usual_instructions(study);
    study->instructions = ml_settle_text(definition, "instructions", usual);
    free(usual);
    ML_TRY(ml_settled_in("scale",
                         ml_scale_settle(ml_settle_object(definition, "scale"), study->method,
                                         study->language, &study->scale, err),
                         err));
    ML_TRY(ml_settle_number(definition, "min_view_seconds",
                            (ml_bounds){ 0, 0, ML_MAX_WAIT_SECONDS }, &study->min_view_seconds,
                            err));
    if (study->method->showing == ML_SHOW_ALONE)
        return ml_json_get(definition, "layout") || ml_json_get(definition, "show_seconds")
                   ? ml_fail(err, ML_INVALID,
                             "\"layout\" and \"show_seconds\" are for methods that show two media")
                   : ML_OK;
    study->side_by_side = !study->video;
    ML_TRY(
        settle_either(definition, "layout", "sequence", "side-by-side", &study->side_by_side, err));
    return ml_settle_number(definition, "show_seconds", (ml_bounds){ 4, 0.1, ML_MAX_WAIT_SECONDS },
                            &study->show_seconds, err);
}

static ml_status read_target(ml_study *study, cJSON *target, ml_error *err)
{
    static const ml_json_field fields[] = { { "raters", cJSON_Number, false },
                                            { "votes", cJSON_Number, false },
                                            { "votes_each", cJSON_Number, false },
                                            { 0 } };

    ML_TRY(ml_json_check(target, fields, err));
    if (cJSON_GetArraySize(target) != 1 || !cJSON_IsNumber(target->child))
        return ml_fail(err, ML_INVALID, "give one of \"raters\", \"votes\" and \"votes_each\"");
    study->target_kind = (ml_target_kind)ml_text_find(target->child->string, ml_target_names);
    if (study->adaptive && study->target_kind == ML_TARGET_VOTES_EACH)
        return ml_fail(
            err, ML_INVALID,
            "adaptive pairs get unequal numbers of votes; count \"raters\" or \"votes\"");
    return ml_settle_whole(target, target->child->string, (ml_bounds){ 0, 1, ML_MAX_TARGET },
                           &study->target, err);
}

static ml_status read_breaks(ml_study *study, cJSON *breaks, ml_error *err)
{
    static const ml_json_field fields[] = { { "every", cJSON_Number, true },
                                            { "seconds", cJSON_Number, false },
                                            { 0 } };

    ML_TRY(ml_json_check(breaks, fields, err));
    ML_TRY(ml_settle_whole(breaks, "every", (ml_bounds){ 0, 1, ML_MAX_RUN }, &study->break_every,
                           err));
    return ml_settle_number(breaks, "seconds", (ml_bounds){ 0, 0, ML_MAX_WAIT_SECONDS },
                            &study->break_seconds, err);
}

static ml_status read_design(ml_study *study, ml_error *err)
{
    cJSON *definition = study->definition, *target = ml_json_get(definition, "target"),
          *breaks = ml_json_get(definition, "breaks");

    ML_TRY(ml_settle_whole(definition, "repetitions", (ml_bounds){ 1, 1, MOST_REPETITIONS },
                           &study->repetitions, err));
    ML_TRY(ml_settle_whole(definition, "subset", (ml_bounds){ 0, 1, ML_MAX_RUN }, &study->subset,
                           err));
    ML_TRY(ml_settle_number(definition, "reservation_minutes",
                            (ml_bounds){ 30, 0, ML_MAX_RESERVATION_MINUTES },
                            &study->reservation_minutes, err));
    if (study->method->showing == ML_SHOW_PAIRS)
        ML_TRY(settle_either(definition, "pairs", "all", "adaptive", &study->adaptive, err));
    else if (ml_json_get(definition, "pairs"))
        return ml_fail(err, ML_INVALID, "\"pairs\" is for the method pc");
    if (target) ML_TRY(ml_settled_in("target", read_target(study, target, err), err));
    return breaks ? ml_settled_in("breaks", read_breaks(study, breaks, err), err) : ML_OK;
}

/* What would be ignored is refused. */
static ml_status check_written_order(const ml_study *study, ml_error *err)
{
    const bool more = study->trial_count || study->stabilization_count || study->subset ||
                      study->repetitions > 1 || study->break_every;

    if (more || study->method->showing != ML_SHOW_ALONE)
        return ml_fail(err, ML_INVALID,
                       "in written order a run is its \"steps\" and nothing else: no pairs, listed "
                       "items, stabilization, subset, repetitions or breaks");
    return study->page_count > (ml_study_closing_page(study) != NULL)
               ? ML_OK
               : ml_fail(err, ML_INVALID, "a study in written order needs \"steps\" to answer");
}

static ml_status read_content(ml_study *study, ml_names *names, ml_error *err)
{
    ML_TRY(ml_read_stimuli(study, names, err));
    ML_TRY(ml_read_trials(study, err));
    ML_TRY(ml_read_pages(study, names, err));
    ML_TRY(ml_settled_in("stabilization", ml_read_stabilization(study, names, err), err));
    return study->written_order ? check_written_order(study, err)
                                : ml_assignment_settle(study, err);
}

static ml_status read_screening(ml_study *study, ml_error *err)
{
    const cJSON *rules = ml_json_get(study->definition, "screening"), *rule;
    const unsigned usual =
        ML_SCREEN_BT500 |
        (ml_study_count_trials(study, ML_PHASE_GOLD) ? ml_screen_by(ML_CHECK_GOLD) : 0) |
        (ml_study_count_trials(study, ML_PHASE_TRAP) ? ml_screen_by(ML_CHECK_TRAP) : 0);

    if (!rules) rules = ml_json_set(study->definition, "screening", ml_screening_names(usual));
    cJSON_ArrayForEach (rule, rules) {
        if (!cJSON_IsString(rule)) return ml_fail(err, ML_INVALID, "screening: list rules by name");
        if (ml_screening_add(rule->valuestring, &study->screening, err) != ML_OK) return ML_INVALID;
    }
    return ML_OK;
}

static ml_status read_seed(ml_study *study, uint64_t preset, ml_error *err)
{
    const cJSON *seed = ml_json_get(study->definition, "seed");

    if (!seed) seed = ml_json_set(study->definition, "seed", cJSON_CreateNumber((double)preset));
    double value = seed->valuedouble;
    if (value != floor(value) || value < 0 || value > ML_MAX_SEED)
        return ml_fail(err, ML_INVALID, "\"seed\" must be a whole number from 0 to 2^53 - 1");
    study->seed = (uint64_t)value;
    return ML_OK;
}

/* JSON has no infinity to store, and texts are laid out anew for every rater. */
static ml_status check_values(const cJSON *json, ml_error *err)
{
    const cJSON *member;

    if (cJSON_IsNumber(json) && !isfinite(json->valuedouble))
        return ml_fail(err, ML_INVALID, "the number is too large");
    if (cJSON_IsString(json) && strlen(json->valuestring) > ML_HTML_MAX_SIZE)
        return ml_fail(err, ML_INVALID, "the text is longer than the limit of %d KiB",
                       ML_HTML_MAX_SIZE / 1024);
    if (cJSON_IsString(json) && !ml_html_fits(json->valuestring))
        return ml_fail(err, ML_INVALID, "the text has more than the limit of %d tags",
                       ML_HTML_MAX_TAGS);
    cJSON_ArrayForEach (member, json) {
        if (check_values(member, err) == ML_OK) continue;
        if (member->string) ml_error_locate(err, "%.100s", member->string);
        return ML_INVALID;
    }
    return ML_OK;
}

ml_status ml_study_parse(cJSON *definition, uint64_t seed, ml_study *study, ml_error *err)
{
    ml_names names = { 0 };

    *study = (ml_study){ .definition = definition, .target_kind = ML_NO_TARGET };
    study->items = ml_grow(NULL, &study->item_capacity, 1, sizeof *study->items);
    ML_TRY(ml_json_check(definition, study_fields, err));
    ML_TRY(check_values(definition, err));
    study->name = ml_settle_text(definition, "name", "");
    ML_TRY(ml_check_plain_name(study->name, err));
    ML_TRY(ml_method_find(ml_settle_text(definition, "method", ""), &study->method, err));
    ML_TRY(read_seed(study, seed, err));
    ML_TRY(settle_either(definition, "order", "shuffled", "written", &study->written_order, err));
    study->open_access = ml_json_get(definition, "crowd") != NULL;
    ML_TRY(settle_either(definition, "access", "invite", "open", &study->open_access, err));
    ML_TRY(ml_settled_in("crowd", ml_crowd_settle(study, err), err));
    ML_TRY(read_presentation(study, err));
    ML_TRY(read_design(study, err));
    ML_TRY(ml_check_rules_settle(definition, &study->checks, err));
    ml_status status = read_content(study, &names, err);
    ml_names_free(&names);
    return status == ML_OK ? read_screening(study, err) : status;
}

void ml_study_free(ml_study *study)
{
    cJSON_Delete(study->definition);
    free(study->items);
    free(study->trials);
    free(study->pages);
    *study = (ml_study){ 0 };
}
