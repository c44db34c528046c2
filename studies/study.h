/* A rating study: what is shown, and by which rules. The keys are in docs/studies.md. */
#ifndef ML_STUDIES_STUDY_H
#define ML_STUDIES_STUDY_H

#include <stdint.h>

#include "lib/json.h"
#include "lib/names.h"
#include "studies/checks.h"
#include "studies/limits.h"
#include "studies/method.h"

typedef enum {
    ML_PHASE_INSTRUCTIONS,
    ML_PHASE_SCREEN,
    ML_PHASE_PAGE,
    ML_PHASE_BREAK,
    ML_PHASE_TRAINING,
    ML_PHASE_QUALIFICATION,
    ML_PHASE_STABILIZATION,
    ML_PHASE_TEST,
    ML_PHASE_GOLD,
    ML_PHASE_TRAP,
} ml_phase;

/* By phase, NULL-ended. They are stored and exported. */
extern const char *const ml_phase_names[];

/* A picture or clip: a stimulus, or one that a listed trial or a page shows. */
typedef struct {
    const char *name;
    const char *file, *url;          /* one of them */
    const char *content, *condition; /* each may be NULL */
    const char *list;                /* where it is written, for messages */
    int place;
    bool reference, stabilizes, remote_video;
    int content_number; /* equal for equal contents; a stimulus without one has its own */
    double quality;     /* as known beforehand, on any scale; or NaN */
} ml_item;

/* A training, qualification, gold or trap item. */
typedef struct {
    ml_phase phase;
    int item, partner; /* the second is ML_NONE where the method shows one medium */
    const char *hint;  /* may be NULL */
    double low, high;  /* the expected score; NaN for training */
} ml_trial;

typedef enum { ML_PAGE_PLAIN, ML_PAGE_CONSENT, ML_PAGE_CLOSING } ml_page_kind;

/* Where a page stands, unless that is a number of ratings. */
enum { ML_AT_START = -4, ML_AT_INSTRUCTIONS, ML_AT_TRAINING, ML_AT_END };

/* A step of the study's own: text, media and questions. */
typedef struct {
    ml_page_kind kind;
    const cJSON *json, *fields;
    int at, group;
    int first_item, item_count;
    int stimulus;      /* that the field `vote` rates; or ML_NONE */
    const cJSON *vote; /* may be NULL */
    const char *once;  /* the batch that a worker goes through only once; may be NULL */
    double seconds;
    bool must_play;
} ml_page;

typedef enum {
    ML_NO_TARGET = -1,
    ML_TARGET_RATERS,
    ML_TARGET_VOTES,
    ML_TARGET_VOTES_EACH
} ml_target_kind;

/* By kind, NULL-ended. */
extern const char *const ml_target_names[];

enum { ML_MAX_ITEMS = 100000, ML_MAX_RUN = 100000 };

typedef struct {
    /* With every default written out, so that it reads the same in any later version. All text
     * below points into it. */
    cJSON *definition;
    const char *name, *title, *instructions;
    const ml_method *method;
    ml_rating_scale scale;
    ml_language language;
    bool video, side_by_side, open_access;
    bool written_order; /* the run is the pages, and nothing else */
    uint64_t seed;
    unsigned screening; /* ML_SCREEN_* */

    ml_item *items; /* the stimuli come first */
    int item_count, stimulus_count, stabilization_count;
    size_t item_capacity;
    bool stabilization_is_guessed; /* picked by condition, for want of scores */
    ml_trial *trials;
    int trial_count;
    ml_page *pages;
    int page_count;

    int repetitions, subset; /* 0 for no subset */
    bool adaptive;
    int break_every, target;
    ml_target_kind target_kind;
    double break_seconds, reservation_minutes, show_seconds, min_view_seconds;
    ml_check_rules checks;
} ml_study;

/* Checks a definition, fills in its defaults and takes it over; `seed` serves if it has none.
 * Free the study even after a failure. */
ml_status ml_study_parse(cJSON *definition, uint64_t seed, ml_study *study, ml_error *err);
void ml_study_free(ml_study *study);

/* For each stimulus, the one that stands for its content: the reference, or else the first. The
 * caller frees the array. */
int *ml_study_content_models(const ml_study *study);

/* Puts where the item is written before the message, and gives ML_INVALID. */
static inline ml_status ml_item_fault(const ml_item *item, ml_error *err)
{
    ml_error_locate(err, "%s[%d]", item->list, item->place);
    return ML_INVALID;
}

int ml_study_count_trials(const ml_study *study, ml_phase phase);

/* The page that ends a run, or NULL. */
const ml_page *ml_study_closing_page(const ml_study *study);

/* Sets `stabilizes` on `count` stimuli: across the range of `quality` if enough have one, which it
 * returns, and else across conditions and contents. */
bool ml_study_pick_stabilization(ml_study *study, int count);

/* What the rater's page says for a key of texts.c, in the study's words or language. */
const char *ml_study_text(const ml_study *study, const char *key);

/* A new object of all of them. A NULL study has the English ones. */
cJSON *ml_study_texts(const ml_study *study);

#endif
