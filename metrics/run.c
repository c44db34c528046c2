/* Takes one pair through its frames. Only the latest two are ever in memory. */
#include "metrics/run.h"

#include <stdlib.h>
#include <string.h>

#include "lib/memory.h"

static ml_status leave_out(pair_run *run, int index, const ml_error *why, ml_error *err)
{
    const char *name = run->scorer->metrics[index]->config.name;

    if (run->scorer->named[index]) return ml_fail(err, ML_INVALID, "%s", why->message);
    run->active[index] = false;
    cJSON *note = ml_json_add_note(run->notes, "left_out", "%s; it is left out", why->message);
    cJSON_AddStringToObject(note, "score", name);
    return ML_OK;
}

/* A video's length shows only at its end, so this is asked both before and after. */
static ml_status check_applies(const pair_run *run, int index, ml_error *why)
{
    const ml_metric *metric = run->scorer->metrics[index];
    const ml_sequence *reference = &run->inputs[REFERENCE].sequence;
    const ml_plane *luma = ml_frame_luma(run->inputs[REFERENCE].frame);
    const int side = metric->min_side ? metric->min_side(run->scorer->params[index]) : 1;
    const char *name = metric->config.name;

    if (ML_MIN(luma->width, luma->height) < side)
        return ml_fail(why, ML_INVALID, "%s is %dx%d, but %s needs at least %dx%d", reference->name,
                       luma->width, luma->height, name, side, side);
    if ((metric->kinds->needs & ML_NEEDS_HOLES) && !run->inputs[MASK].path)
        return ml_fail(why, ML_INVALID, "%s needs a mask of the holes%s", name,
                       ml_metric_is_temporal(metric) ? ", and two frames or more" : "");
    if (ml_metric_is_temporal(metric) && reference->count == 1)
        return ml_fail(why, ML_INVALID, "%s is one picture, but %s needs two frames or more",
                       reference->name, name);
    return ML_OK;
}

static ml_status choose_metrics(pair_run *run, ml_error *err)
{
    ml_error why;

    for (int i = 0; i < run->scorer->count; i++)
        if (run->active[i] && check_applies(run, i, &why) != ML_OK)
            ML_TRY(leave_out(run, i, &why, err));
    return ML_OK;
}

static ml_status advance(pair_run *run, ml_error *err)
{
    ml_input *inputs = run->inputs, *reference = &inputs[REFERENCE];

#pragma omp parallel for schedule(dynamic)
    for (int i = 0; i < INPUTS; i++)
        ml_input_advance(&inputs[i], &run->reading);
    if (reference->status != ML_OK)
        return ml_fail(err, reference->status, "%s", reference->err.message);
    for (ml_input *in = inputs; in < inputs + INPUTS; in++) {
        if (in->status != ML_OK) return ml_fail(err, in->status, "%s", in->err.message);
        if (!in->path) continue;
        ML_TRY(ml_input_check_frame(in, reference, err));
        ML_TRY(ml_input_check_length(in, reference, err));
    }
    return ML_OK;
}

static bool have_like_chroma(const ml_frame *a, const ml_frame *b)
{
    return ml_frame_has_chroma(a) && ml_frame_has_chroma(b) && a->shift_x == b->shift_x &&
           a->shift_y == b->shift_y;
}

static const ml_input *basis_of(const pair_run *run, const ml_metric *metric)
{
    return &run->inputs[metric->uses_source && run->inputs[SOURCE].path ? SOURCE : REFERENCE];
}

/* Returns false, without `wait`, if another thread is still preparing the metric. */
static bool score_metric(pair_run *run, int index, bool wait, ml_score *values)
{
    const ml_metric *metric = run->scorer->metrics[index];
    const ml_input *basis = basis_of(run, metric);
    void *prepared = metric->prepare ? ml_input_prepare(basis, run->scorer, index, wait) : NULL;
    ml_pair pair = run->pair;

    if (metric->prepare && !prepared) return false;
    pair.prepared = prepared;
    pair.previous = run->frames > 0 && ml_metric_is_temporal(metric) ? &run->previous : NULL;
    metric->score(run->scorer->params[index], &pair, values);
    ml_input_release(basis, metric, prepared);
    return true;
}

static void score_frame(pair_run *run)
{
    const ml_scorer *scorer = run->scorer;
    const ml_frame *reference = run->inputs[REFERENCE].frame, *test = run->inputs[TEST].frame;
    const ml_plane *holes = run->inputs[MASK].holes;
    ml_score values[ML_MAX_METRICS][ML_MAX_VALUES_OF_METRIC] = { 0 };
    bool done[ML_MAX_METRICS] = { 0 };

    run->previous = run->pair;
    run->pair = (ml_pair){ .reference = *ml_frame_luma(reference),
                           .test = *ml_frame_luma(test),
                           .holes = holes,
                           .reference_frame = reference,
                           .test_frame = test,
                           .has_chroma = have_like_chroma(reference, test),
                           .maps = run->maps.folder ? &run->maps : NULL };
    run->maps.frame = run->inputs[REFERENCE].sequence.kind == ML_STILL ? -1 : run->frames;
    for (int wait = 0; wait <= 1; wait++)
        for (int i = 0; i < scorer->count; i++)
            if (run->active[i] && !done[i]) done[i] = score_metric(run, i, wait, values[i]);

    cJSON *row = scorer->per_frame ? ml_json_add_row(run->curves) : NULL;
    if (row) cJSON_AddNumberToObject(row, "frame", run->frames);
    for (int i = 0; i < scorer->count; i++) {
        if (!run->active[i]) continue;
        ml_tally_add(&run->tallies[i], values[i]);
        if (row)
            ml_put_values(scorer->metrics[i]->kinds, ML_MAX_SCORES_OF_METRIC, values[i],
                          needs_met(&run->pair) | ML_NEEDS_SEQUENCE, row);
    }
    run->frames++;
    run->frames_all_holes += holes && !memchr(holes->samples, 0, ml_plane_bytes(holes));
}

/* Whoever gives a peak expects it to count. */
static ml_status check_peak_applies(const pair_run *run, ml_error *err)
{
    for (int i = TEST; i <= REFERENCE; i++) {
        const char *format = run->inputs[i].frame->picture.format;
        if (run->reading.white == 0 || (format && strcmp(format, "PFM") == 0)) return ML_OK;
    }
    return ml_fail(err, ML_INVALID, "--peak is for PFM pictures; %s has a peak of its own, %u",
                   run->inputs[REFERENCE].sequence.name,
                   ml_plane_peak(ml_frame_luma(run->inputs[REFERENCE].frame)));
}

static ml_status score_frames(pair_run *run, ml_error *err)
{
    const ml_input *reference = &run->inputs[REFERENCE];

    ML_TRY(advance(run, err));
    ML_TRY(check_peak_applies(run, err));
    ML_TRY(choose_metrics(run, err));
    const int known = ML_MAX(reference->sequence.count, run->inputs[TEST].sequence.count);
    const bool shows_progress = run->job->on_progress && known > 1;
    ml_status status = ML_OK;
    while (status == ML_OK && !reference->ended) {
        if (shows_progress) run->job->on_progress((size_t)run->frames, (size_t)known);
        score_frame(run);
        status = run->maps.status == ML_OK
                     ? advance(run, err)
                     : ml_fail(err, run->maps.status, "%s", run->maps.err.message);
    }
    if (shows_progress) run->job->on_progress((size_t)known, (size_t)known);
    return status == ML_OK ? choose_metrics(run, err) : status;
}

static void set_up(pair_run *run)
{
    const ml_scorer *scorer = run->scorer;
    const ml_score_job *job = run->job;
    bool temporal = false, colour = false;

    for (int i = 0; i < scorer->count; i++) {
        run->active[i] = true;
        temporal |= ml_metric_is_temporal(scorer->metrics[i]) && job->files.mask;
        colour |= scorer->metrics[i]->uses_colour;
    }
    run->reading = scorer->reading;
    run->reading.luma_only = !colour;
    run->inputs[TEST] = (ml_input){ .path = job->files.test, .keeps_previous = temporal };
    run->inputs[REFERENCE] = (ml_input){ .path = job->files.reference,
                                         .shared = job->shared_reference,
                                         .keeps_previous = temporal };
    run->inputs[MASK] =
        (ml_input){ .path = job->files.mask, .is_mask = true, .keeps_previous = temporal };
    run->inputs[SOURCE] = (ml_input){ .path = job->source, .shared = job->shared_source };
    run->maps.folder = job->maps ? job->maps : scorer->maps;
    run->maps.written = cJSON_CreateArray();
    run->notes = cJSON_CreateArray();
    run->curves = cJSON_CreateArray();
}

static void hand_over(cJSON *result, const char *key, cJSON *array, bool wanted)
{
    if (wanted)
        cJSON_AddItemToObject(result, key, array);
    else
        cJSON_Delete(array);
}

ml_status ml_score_run(const ml_scorer *scorer, const ml_score_job *job, cJSON *result,
                       ml_error *err)
{
    pair_run run = { .scorer = scorer, .job = job };
    const char *paths[INPUTS + 1] = { 0 };
    int given = 0, piped = 0;

    set_up(&run);
    for (const ml_input *in = run.inputs; in < run.inputs + INPUTS; in++) {
        if (in->path) paths[given++] = in->path;
        piped += in->path && strcmp(in->path, "-") == 0;
    }
    run.maps.inputs = paths;
    ml_status status = piped > 1 ? ml_fail(err, ML_USAGE, "only one input can be standard input")
                                 : score_frames(&run, err);
    if (status == ML_OK) ml_pair_result(&run, result);
    hand_over(result, "frames", run.curves, status == ML_OK && scorer->per_frame);
    hand_over(result, "maps", run.maps.written, status == ML_OK && run.maps.folder);
    hand_over(result, "notes", run.notes, status == ML_OK);
    for (int i = 0; i < INPUTS; i++)
        ml_input_close(&run.inputs[i]);
    return status;
}
