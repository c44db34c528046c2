#include "studies/checks.h"

#include <math.h>
#include <stdlib.h>

#include "lib/text.h"
#include "studies/settle.h"

const char *const ml_check_names[] = { ML_CHECK_NAMES, NULL };

static const char *const device_names[] = { "desktop", "tablet", "phone", NULL };

enum { ANY_DEVICE = 7, MOST_PIXELS = 100000, MOST_FAULTS = 1000000 };

/* A window may lose the focus, and a clip a moment, through no fault of the rater's. */
static const struct {
    int tolerated;
    const char *counted;
} checks[ML_CHECKS] = {
    [ML_CHECK_GOLD] = { 0, "Gold items rated outside their range" },
    [ML_CHECK_TRAP] = { 0, "Trap items failed" },
    [ML_CHECK_QUALIFICATION] = { 0, "Wrong answers in the qualification test" },
    [ML_CHECK_SPEED] = { 0, "Steps answered before their minimum time" },
    [ML_CHECK_SCREEN] = { 0, "Answers given in an unsuitable window or on an unsuitable device" },
    [ML_CHECK_FOCUS] = { 3, "Ratings during which the window lost the focus" },
    [ML_CHECK_STALLS] = { 2, "Ratings during which a clip stalled" },
};

static ml_status settle_screen(cJSON *screen, ml_check_rules *rules, ml_error *err)
{
    static const ml_json_field fields[] = { { "min_width", cJSON_Number, false },
                                            { "min_height", cJSON_Number, false },
                                            { "devices", cJSON_Array, false },
                                            { 0 } };
    const ml_bounds pixels = { 0, 0, MOST_PIXELS };

    rules->screen_is_checked = true;
    rules->devices = ANY_DEVICE;
    ML_TRY(ml_json_check(screen, fields, err));
    ML_TRY(ml_settle_whole(screen, "min_width", pixels, &rules->min_width, err));
    ML_TRY(ml_settle_whole(screen, "min_height", pixels, &rules->min_height, err));
    ML_TRY(ml_settle_set(screen, "devices", device_names, &rules->devices, err));
    return rules->devices ? ML_OK : ml_fail(err, ML_INVALID, "\"devices\" lets nobody in");
}

static ml_status settle_tolerances(cJSON *tolerate, ml_check_rules *rules, ml_error *err)
{
    ml_json_field fields[ML_CHECKS + 1] = { { 0 } };

    for (int check = 0; check < ML_CHECKS; check++)
        fields[check] = (ml_json_field){ ml_check_names[check], cJSON_Number, false };
    ML_TRY(ml_json_check(tolerate, fields, err));
    for (int check = 0; check < ML_CHECKS; check++)
        ML_TRY(ml_settle_whole(tolerate, ml_check_names[check],
                               (ml_bounds){ checks[check].tolerated, 0, MOST_FAULTS },
                               &rules->tolerated[check], err));
    return ML_OK;
}

ml_status ml_check_rules_settle(cJSON *definition, ml_check_rules *rules, ml_error *err)
{
    const unsigned at_the_door = 1U << ML_CHECK_QUALIFICATION | 1U << ML_CHECK_SCREEN;
    cJSON *screen = ml_json_get(definition, "screen");

    rules->turn_away = at_the_door;
    ML_TRY(ml_settle_set(definition, "turn_away", ml_check_names, &rules->turn_away, err));
    if (rules->turn_away & ~at_the_door)
        return ml_fail(err, ML_INVALID, "turn_away: only qualification and screen can end a run");
    if (screen) ML_TRY(ml_settled_in("screen", settle_screen(screen, rules, err), err));
    return ml_settled_in(
        "tolerate", settle_tolerances(ml_settle_object(definition, "tolerate"), rules, err), err);
}

static double reported(const cJSON *context, const char *key, double most)
{
    const double value = ml_json_number(context, key);
    return value >= 0 && value <= most ? value : NAN;
}

ml_conduct ml_conduct_read(const cJSON *context)
{
    const char *device = ml_json_string(context, "device");
    const int known = device ? ml_text_find(device, device_names) : -1;

    return (ml_conduct){ .viewport_width = reported(context, "viewport_width", MOST_PIXELS),
                         .viewport_height = reported(context, "viewport_height", MOST_PIXELS),
                         .pixel_ratio = reported(context, "pixel_ratio", 100),
                         .focus_lost = floor(reported(context, "focus_lost", MOST_FAULTS)),
                         .stalls = floor(reported(context, "stalls", MOST_FAULTS)),
                         .device = known < 0 ? NULL : device_names[known],
                         .cut_off = ml_json_flag(context, "cut_off") };
}

/* Browsers round the window to whole CSS pixels. */
static bool reaches(double css_pixels, double ratio, int needed)
{
    return needed == 0 || (css_pixels + 1) * ratio > needed;
}

bool ml_screen_suffices(const ml_check_rules *rules, const ml_conduct *conduct)
{
    if (!rules->screen_is_checked) return true;
    const unsigned device = conduct->device ? 1U << ml_text_find(conduct->device, device_names) : 0;
    return (rules->devices == ANY_DEVICE || rules->devices & device) &&
           reaches(conduct->viewport_width, conduct->pixel_ratio, rules->min_width) &&
           reaches(conduct->viewport_height, conduct->pixel_ratio, rules->min_height);
}

void ml_flag_rater(const ml_check_rules *rules, cJSON *row)
{
    cJSON *flags = cJSON_AddArrayToObject(row, "flags");

    for (int check = 0; check < ML_CHECKS; check++) {
        char *key = ml_format("%s_faults", ml_check_names[check]);
        const double count = ml_json_number(row, key);
        free(key);
        if (!(count > rules->tolerated[check])) continue;
        char *message = ml_format("%s: %.0f, with %d tolerated", checks[check].counted, count,
                                  rules->tolerated[check]);
        cJSON *flag = ml_json_add_row(flags);
        cJSON_AddStringToObject(flag, "check", ml_check_names[check]);
        cJSON_AddNumberToObject(flag, "count", count);
        cJSON_AddStringToObject(flag, "message", message);
        free(message);
    }
}
