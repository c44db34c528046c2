/* Köppel et al. 2010: a sprite keeps the background that has been seen or made up, holes are filled
 * from it, and what is left goes to `ndjiki-nya`. */
#include "src/synth/fill/ndjiki_nya.h"
#include "src/synth/fill/sprite_store.h"

typedef struct {
    ml_ndjiki_nya_params synthesis;
    int ahead;
} sprite_params;

static void fill(const void *settings, const ml_fill_job *job)
{
    ml_sprite_fill(ml_filler_ndjiki_nya.fill, &((const sprite_params *)settings)->synthesis, 0,
                   job);
}

static ml_fill_reach reach(const void *settings)
{
    return ml_sprite_reach(((const sprite_params *)settings)->ahead);
}

static const ml_setting settings[] = {
    ML_NDJIKI_NYA_SETTINGS,
    ML_NUMBER_SETTING(sprite_params, ahead, WHOLE, "12", 0, 100,
                      "later frames that may reveal background too"),
    { 0 },
};

const ml_filler ml_filler_sprite = {
    .config = { "sprite", settings, sizeof(sprite_params) },
    .summary = "background kept from other frames, and else ndjiki-nya (Köppel et al. 2010)",
    .depth = ML_NEEDS_DEPTH,
    .for_video = true,
    .fill = fill,
    .reach = reach,
    .forget = ml_sprite_forget,
};
