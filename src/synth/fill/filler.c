#include "src/synth/fill/filler.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* What lay in the holes must not steer the result. */
static void blacken_holes(const ml_fill_job *job)
{
    const uint8_t *holes = job->holes->samples;
    const size_t area = ml_area(job->holes->width, job->holes->height);

    for (size_t at = 0; at < area; at++)
        for (int c = 0; holes[at] && c < job->picture->channels; c++)
            ml_plane_set(&job->picture->planes[c], at, 0);
}

ml_status ml_fill(const ml_filler *filler, const void *params, const ml_fill_job *job,
                  ml_error *err)
{
    const ml_configurable *owner = &filler->config;
    const size_t holes = ml_mask_count(job->holes);
    void *defaults = NULL;
    ml_status status = ML_OK;

    if (filler->depth == ML_NEEDS_DEPTH && !job->depth)
        return ml_fail(err, ML_USAGE, "the filler %s needs depth", owner->name);
    if (holes == ml_area(job->holes->width, job->holes->height))
        return ml_fail(err, ML_INVALID, "every pixel is a hole, so there is nothing to fill from");
    if (!params) status = ml_settings_resolve(&owner, 1, (ml_assignments){ 0 }, &defaults, err);
    if (status == ML_OK && holes > 0) {
        ml_fill_job seen = *job;
        if (filler->depth == ML_IGNORES_DEPTH) seen.depth = NULL;
        blacken_holes(job);
        filler->fill(params ? params : defaults, &seen);
        ml_fill_progress(job, holes + 1, holes + 1);
    }
    free(defaults);
    return status;
}

void ml_fill_note(const ml_fill_job *job, const char *code, const char *format, ...)
{
    const cJSON *note;
    char message[256];
    va_list arguments;

    if (!job->notes) return;
    cJSON_ArrayForEach (note, job->notes)
        if (strcmp(ml_json_string(note, "code"), code) == 0) return;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    ml_json_add_note(job->notes, code, "%s", message);
}
