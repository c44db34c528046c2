#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lib/file.h"
#include "lib/text.h"
#include "src/service/progress.h"
#include "src/service/studies.h"

static ml_status check_media(const ml_store *store, const ml_stored_study *stored, ml_error *err)
{
    ml_status status = ML_OK;

    for (int i = 0; status == ML_OK && i < stored->study.item_count; i++) {
        char *path = ml_store_media_path(store, stored->media[i].digest);
        if (stored->study.items[i].file && !ml_is_file(path))
            status =
                ml_fail(err, ML_CONFLICT, "%s: the workspace's copy of %s is gone; put it back",
                        path, stored->study.items[i].file);
        free(path);
    }
    return status;
}

static ml_status change_state(ml_store *store, const ml_stored_study *stored, const char *name,
                              int target, ml_error *err)
{
    const ml_study *study = &stored->study;
    ml_study_state state;
    bool met = false;

    ML_TRY(ml_store_get_study_state(store, stored->id, &state, err));
    /* Raters of a paused study wait for it, which those of a closed one should not. */
    if (strcmp(name, ML_STATE_PAUSED) == 0 &&
        !ml_text_is_one_of(state.name, ML_STATE_OPEN "|" ML_STATE_PAUSED))
        return ml_fail(err, ML_CONFLICT, "study \"%s\" is not open, so it cannot be paused",
                       study->name);
    if (target && study->target_kind == ML_NO_TARGET)
        return ml_fail(err, ML_CONFLICT, "study \"%s\" has no target to change", study->name);
    if (target) state.target = target;
    if (strcmp(name, ML_STATE_OPEN) == 0)
        ML_TRY(ml_target_is_met(store, stored, state.target, &met, err));
    if (met && strcmp(state.name, ML_STATE_CLOSED) == 0)
        return ml_fail(err, ML_CONFLICT,
                       "study \"%s\" has met its target of %d (%s); open it with a higher one",
                       study->name, state.target, ml_target_names[study->target_kind]);
    snprintf(state.name, sizeof state.name, "%s", met ? ML_STATE_CLOSED : name);
    state.finishing = met;
    return ml_store_set_study_state(store, stored->id, &state, err);
}

ml_status ml_study_set_state_and_target(ml_store *store, const char *name, const char *state,
                                        int target, ml_error *err)
{
    static const char *const states[] = { ML_STATE_OPEN, ML_STATE_PAUSED, ML_STATE_CLOSED, NULL };
    const ml_stored_study *stored;

    if (ml_text_find(state, states) < 0) {
        ml_error_unknown(err, "state", state, states);
        return ML_USAGE;
    }
    ML_TRY(ml_store_study_named(store, name, &stored, err));
    if (strcmp(state, ML_STATE_OPEN) == 0) ML_TRY(check_media(store, stored, err));
    ML_TRY(ml_store_begin(store, err));
    return ml_store_end(store, change_state(store, stored, state, target, err), err);
}

ml_status ml_study_set_state(ml_store *store, const char *name, const char *state, ml_error *err)
{
    return ml_study_set_state_and_target(store, name, state, 0, err);
}

static ml_status invite_one(ml_store *store, const ml_stored_study *stored, const char *base,
                            cJSON *row, ml_error *err)
{
    char token[ML_TOKEN_SIZE], *name;
    int64_t id;

    ml_secret_token(token);
    const ml_new_rater invited = { .token = token, .invited = true, .seed = stored->study.seed };
    const ml_status status = ml_add_numbered_rater(store, stored, invited, &id, &name, err);
    char *link = ml_format("%s/r/%s", base, token);
    cJSON_AddStringToObject(row, "rater", name);
    cJSON_AddStringToObject(row, "token", token);
    cJSON_AddStringToObject(row, "link", link);
    free(name);
    free(link);
    return status;
}

static ml_status invite(ml_store *store, const char *name, int count, const char *base,
                        cJSON *result, ml_error *err)
{
    cJSON *invitations = cJSON_AddArrayToObject(result, "invitations");
    cJSON *notes = cJSON_AddArrayToObject(result, "notes");
    const ml_stored_study *stored;
    ml_study_state state;

    ML_TRY(ml_store_study_named(store, name, &stored, err));
    for (int i = 0; i < count; i++)
        ML_TRY(invite_one(store, stored, base, ml_json_add_row(invitations), err));
    ML_TRY(ml_store_get_study_state(store, stored->id, &state, err));
    if (strcmp(state.name, ML_STATE_OPEN) != 0)
        ml_json_add_note(notes, "not_open", "these links work after `moslab study open %s`", name);
    return ML_OK;
}

ml_status ml_study_invite(ml_store *store, const char *name, int count, const char *public_url,
                          cJSON *result, ml_error *err)
{
    char *served = NULL;

    ML_TRY(ml_store_begin(store, err));
    ml_status status = ml_link_base(store, &served, err);
    if (status == ML_OK)
        status = invite(store, name, count, public_url ? public_url : served, result, err);
    free(served);
    return ml_store_end(store, status, err);
}

ml_status ml_require_reason(const char *reason, ml_error *err)
{
    return reason[strspn(reason, " \t\n")]
               ? ML_OK
               : ml_fail(err, ML_USAGE, "give a reason: it goes on record");
}

ml_status ml_study_overrule(ml_store *store, const char *name, const ml_overrule *overrule,
                            cJSON *result, ml_error *err)
{
    static const char *const decisions[] = { "keep", "reject", "rules", NULL };
    int64_t id;

    if (ml_text_find(overrule->decision, decisions) < 0) {
        ml_error_unknown(err, "decision", overrule->decision, decisions);
        return ML_USAGE;
    }
    ML_TRY(ml_require_reason(overrule->reason, err));
    ML_TRY(ml_store_find_study(store, name, &id, err));
    ML_TRY(ml_store_add_overrule(store, id, overrule, err));
    return ml_store_list_overrules(store, id, cJSON_AddArrayToObject(result, "overrules"), err);
}
