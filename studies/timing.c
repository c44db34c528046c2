#include <math.h>
#include <string.h>

#include "studies/media.h"

/* A player's clock, and its idea of a clip's end, differ a little from ours. */
#define PLAYED_SHARE 0.9

/* Rules of thumb, in seconds. */
#define LOOK_AT_PICTURE 3.0
#define GIVE_VOTE 2.0
#define ANSWER_FIELD 8.0
#define TURN_PAGE 5.0
#define READ_CHARACTER 0.06

static double playing_seconds(const ml_study *study, const ml_medium *media, const ml_step *step)
{
    const bool at_once = step->page != ML_NONE || study->side_by_side;
    double seconds = 0;

    for (int place = 0; place < ml_step_media_count(study, step); place++) {
        const double own = media[ml_step_medium(study, step, place)].seconds;
        seconds = at_once ? fmax(seconds, own) : seconds + own;
    }
    return seconds;
}

double ml_step_wait_seconds(const ml_study *study, const ml_step *step)
{
    if (step->phase == ML_PHASE_BREAK) return study->break_seconds;
    return fmax(step->item == ML_NONE ? 0 : study->min_view_seconds,
                step->page == ML_NONE ? 0 : study->pages[step->page].seconds);
}

double ml_step_least_seconds(const ml_study *study, const ml_medium *media, const ml_step *step)
{
    const bool must_play = step->page == ML_NONE || study->pages[step->page].must_play;

    return fmax(ml_step_wait_seconds(study, step),
                must_play ? PLAYED_SHARE * playing_seconds(study, media, step) : 0);
}

static double reading_seconds(const char *text)
{
    return text ? READ_CHARACTER * (double)strlen(text) : 0;
}

static double page_seconds(const ml_page *page)
{
    const cJSON *parts = ml_json_get(page->json, "parts"), *part;
    double seconds = reading_seconds(ml_json_string(page->json, "text")) +
                     fmax(ml_json_number(page->json, "delay"), 0) +
                     (page->vote ? GIVE_VOTE : TURN_PAGE) +
                     ANSWER_FIELD * (cJSON_GetArraySize(page->fields) - (page->vote != NULL));

    /* Raters soon stop reading what every rating repeats. */
    cJSON_ArrayForEach (part, parts)
        seconds += page->vote ? 0 : reading_seconds(ml_json_string(part, "html"));
    return seconds;
}

static double step_seconds(const ml_study *study, const ml_medium *media, const ml_step *step)
{
    const int count = ml_step_media_count(study, step);
    const double playing = playing_seconds(study, media, step);
    const double looking = playing > 0 ? playing
                           : count == 2 && step->page == ML_NONE && !study->side_by_side
                               ? study->show_seconds + LOOK_AT_PICTURE
                               : count * LOOK_AT_PICTURE;

    if (step->page != ML_NONE) return looking + page_seconds(&study->pages[step->page]);
    if (step->phase == ML_PHASE_INSTRUCTIONS)
        return TURN_PAGE + reading_seconds(study->instructions);
    if (step->item == ML_NONE) return TURN_PAGE;
    return looking + GIVE_VOTE +
           reading_seconds(step->trial == ML_NONE ? NULL : study->trials[step->trial].hint);
}

double ml_plan_seconds(const ml_study *study, const ml_medium *media, const ml_plan *plan)
{
    double seconds = 0;

    for (const ml_step *step = plan->steps; step < plan->steps + plan->count; step++)
        seconds +=
            fmax(step_seconds(study, media, step), ml_step_least_seconds(study, media, step));
    return seconds;
}
