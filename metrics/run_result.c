/* What a scored pair gives: its means, what they were computed with, and what was assumed. */
#include "metrics/run.h"

#include "lib/memory.h"

static bool has_raw_input(const pair_run *run)
{
    for (const ml_input *in = run->inputs; in < run->inputs + INPUTS; in++)
        if (in->path && in->sequence.kind == ML_RAW) return true;
    return false;
}

static void add_notes_on_inputs(pair_run *run)
{
    const ml_input *reference = &run->inputs[REFERENCE], *test = &run->inputs[TEST];
    const ml_reading *reading = &run->reading;

    for (const ml_input *in = run->inputs; in < run->inputs + INPUTS; in++)
        if (in->path) ml_input_add_notes(in, reference, run->notes);
    if (has_raw_input(run) && !reading->pixel_format)
        ml_json_add_note(run->notes, "pixel_format",
                         "raw YUV is read as " ML_DEFAULT_PIXEL_FORMAT
                         ", since no --pix-fmt is given");
    if (reading->width && !has_raw_input(run) &&
        (reading->width != run->pair.test.width || reading->height != run->pair.test.height))
        ml_json_add_note(run->notes, "size_unused",
                         "--size is for raw YUV; %s is scored at its %dx%d", test->sequence.name,
                         run->pair.test.width, run->pair.test.height);
    if (!run->pair.has_chroma &&
        (ml_frame_has_chroma(reference->frame) || ml_frame_has_chroma(test->frame)))
        ml_json_add_note(run->notes, "chroma_differs",
                         "%s and %s do not have the same chroma planes, so only luma is compared",
                         reference->sequence.name, test->sequence.name);
    if (run->frames_all_holes)
        ml_json_add_note(
            run->notes, "all_holes",
            "%s marks every pixel as a hole in %d of %d frames; it should be zero elsewhere",
            run->inputs[MASK].sequence.name, run->frames_all_holes, run->frames);
}

static void record_inputs(const pair_run *run, cJSON *settings)
{
    static const char *const stored[] = { [ML_RANGE_UNSTATED] = "stored",
                                          [ML_RANGE_LIMITED] = "stored-limited",
                                          [ML_RANGE_FULL] = "stored-full" };
    const ml_frame *frame = run->pair.reference_frame;
    const ml_reading *reading = &run->reading;

    cJSON_AddNumberToObject(settings, "peak", ml_plane_peak(&run->pair.reference));
    cJSON_AddStringToObject(settings, "luma", frame->is_yuv ? stored[frame->range] : "bt601-full");
    if (reading->white > 0) cJSON_AddNumberToObject(settings, "pfm_peak", reading->white);
    if (has_raw_input(run))
        cJSON_AddStringToObject(settings, "pix_fmt",
                                reading->pixel_format ? reading->pixel_format
                                                      : ML_DEFAULT_PIXEL_FORMAT);
}

void ml_pair_result(pair_run *run, cJSON *result)
{
    const ml_scorer *scorer = run->scorer;
    const ml_sequence_kind kind = run->inputs[REFERENCE].sequence.kind;
    const bool is_sequence = run->frames > 1 || (kind != ML_STILL && kind != ML_VIDEO);
    const unsigned met = needs_met(&run->pair) | (is_sequence ? ML_OF_WHOLE_SEQUENCE : 0);
    cJSON *scores = cJSON_AddObjectToObject(result, "scores");
    cJSON *details = cJSON_AddObjectToObject(result, "details");
    cJSON *settings = cJSON_AddObjectToObject(result, "settings");

    cJSON_AddNumberToObject(details, "frame_count", run->frames);
    record_inputs(run, settings);
    add_notes_on_inputs(run);
    for (int i = 0; i < scorer->count; i++) {
        const ml_metric *metric = scorer->metrics[i];
        ml_score means[ML_MAX_VALUES_OF_METRIC];
        if (!run->active[i]) continue;
        ml_tally_means(&run->tallies[i], means);
        if (metric->conclude)
            metric->conclude(scorer->params[i], ml_plane_peak(&run->pair.reference), means);
        ml_put_values(metric->kinds, ML_COUNT(metric->kinds), means, met, scores);
        ml_put_values(metric->details, ML_COUNT(metric->details), means + ML_FIRST_DETAIL, met,
                      details);
        ml_tally_add_notes(&run->tallies[i], metric, means, scores, run->notes);
        ml_settings_record(&metric->config, scorer->params[i], settings);
        if (!metric->uses_source || run->inputs[SOURCE].path) continue;
        cJSON *note = ml_json_add_note(run->notes, "no_source",
                                       "%s uses the reference, as no source view is given",
                                       metric->config.name);
        cJSON_AddStringToObject(note, "score", metric->config.name);
    }
}
