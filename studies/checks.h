/* Quality control: what is counted against a rater, and how much of it a study bears. */
#ifndef ML_STUDIES_CHECKS_H
#define ML_STUDIES_CHECKS_H

#include "lib/json.h"

typedef enum {
    ML_CHECK_GOLD,
    ML_CHECK_TRAP,
    ML_CHECK_QUALIFICATION,
    ML_CHECK_SPEED,
    ML_CHECK_SCREEN,
    ML_CHECK_FOCUS,
    ML_CHECK_STALLS,
    ML_CHECKS
} ml_check;

#define ML_CHECK_NAMES "gold", "trap", "qualification", "speed", "screen", "focus", "stalls"

/* By check, NULL-ended. */
extern const char *const ml_check_names[];

typedef struct {
    int tolerated[ML_CHECKS];
    unsigned turn_away; /* by check: those that end a run at once */
    bool screen_is_checked;
    int min_width, min_height; /* of the window, in device pixels */
    unsigned devices;
} ml_check_rules;

/* Reads "tolerate", "turn_away" and "screen". */
ml_status ml_check_rules_settle(cJSON *definition, ml_check_rules *rules, ml_error *err);

/* What a browser says of the moment of an answer. NaN or NULL where it said nothing usable. */
typedef struct {
    double viewport_width, viewport_height, pixel_ratio, focus_lost, stalls;
    const char *device;
    bool cut_off;
} ml_conduct;

/* Cannot fail: a faulty report must not cost the vote that it comes with. */
ml_conduct ml_conduct_read(const cJSON *context);

/* A window that is not known fails a study's requirement. */
bool ml_screen_suffices(const ml_check_rules *rules, const ml_conduct *conduct);

/* Adds "flags" to a rater's row: {"check", "count", "message"} for each count, a member named after
 * its check with "_faults", that is more than tolerated. */
void ml_flag_rater(const ml_check_rules *rules, cJSON *row);

#endif
