#include "src/synth/frame_loop.h"

#include <stdlib.h>
#include <string.h>

#include "lib/memory.h"

typedef struct {
    const ml_frame_loop *loop;
    ml_fill_reach reach;
    ml_fill_frame *frames;
    ml_fill_window window; /* over `frames` */
    int next;              /* the number of the frame to load */
    bool cut;              /* the last frame held is the first of another shot */
    ml_luma_pyramid latest;
    void *memory;
} stream;

static void forget(stream *s)
{
    if (s->memory) s->loop->filler->forget(s->memory);
    s->memory = NULL;
}

static void drop_first(stream *s)
{
    ml_view_free(&s->frames->source);
    ml_warped_free(&s->frames->warped);
    free(s->frames->clear);
    memmove(s->frames, s->frames + 1, (size_t)--s->window.count * sizeof *s->frames);
    s->window.current--;
}

static void relate(stream *s, ml_fill_frame *frame)
{
    const float parallax = s->window.move.parallax;
    const ml_luma_pyramid luma = ml_luma_pyramid_of(&frame->warped);

    frame->clear = ml_clear_pixels(&frame->warped, parallax);
    s->cut = s->latest.count && !ml_motion_between(&s->latest, &luma, &frame->warped.view.depth,
                                                   parallax, &frame->motion);
    ml_luma_pyramid_free(&s->latest);
    s->latest = luma;
}

static ml_status load(stream *s, ml_error *err)
{
    const ml_frame_loop *loop = s->loop;
    ml_fill_frame *frame = &s->frames[s->window.count++];

    *frame = (ml_fill_frame){ .number = s->next++ };
    ML_TRY(loop->warp(loop->context, frame->number, &frame->source, &frame->warped, err));
    if (!s->reach.sources) ml_view_free(&frame->source);
    if (!loop->filler->reach) return ML_OK;
    s->window.move = ml_move_between(&loop->scene->sources->camera, &loop->scene->target,
                                     frame->warped.holes.width, frame->warped.holes.height);
    if (s->window.count - 1 > s->window.current) ml_layers_pack(&frame->warped.layers);
    if (loop->scene->frame_count > 1) relate(s, frame);
    return ML_OK;
}

static ml_status advance(stream *s, int end, ml_error *err)
{
    const ml_frame_loop *loop = s->loop;
    ml_fill_window *window = &s->window;

    if (window->current == window->count) ML_TRY(load(s, err));
    if (s->cut && window->current == window->count - 1) {
        while (window->current > 0)
            drop_first(s);
        forget(s);
        s->cut = false;
    }
    while (!s->cut && s->next < end && window->count - 1 - window->current < s->reach.after)
        ML_TRY(load(s, err));

    ml_fill_frame *frame = &s->frames[window->current];
    ml_fill_window shot = *window;
    shot.count -= s->cut;
    if (s->memory && ml_mask_count(&frame->warped.holes) == 0) forget(s);
    ml_layers_unpack(&frame->warped.layers);
    ML_TRY(loop->finish(loop->context, frame->number, &frame->warped,
                        loop->filler->reach ? &shot : NULL, err));
    if (++window->current > s->reach.before) drop_first(s);
    return ML_OK;
}

ml_status ml_frame_loop_run(const ml_frame_loop *loop, ml_error *err)
{
    const ml_scene *scene = loop->scene;
    stream s = { .loop = loop, .next = scene->first_frame };
    ml_status status = ML_OK;

    if (loop->filler->reach) s.reach = loop->filler->reach(loop->params);
    s.frames = ml_alloc((size_t)s.reach.before + 1 + (size_t)s.reach.after, sizeof *s.frames);
    s.window = (ml_fill_window){ .frames = s.frames, .memory = &s.memory };
    for (int i = 0; i < scene->frame_count && status == ML_OK; i++)
        status = advance(&s, scene->first_frame + scene->frame_count, err);
    while (s.window.count > 0)
        drop_first(&s);
    forget(&s);
    ml_luma_pyramid_free(&s.latest);
    free(s.frames);
    return status;
}
