/* The settings of a metric or filler: one table drives defaults, --set, range checks and help. */
#ifndef ML_LIB_SETTINGS_H
#define ML_LIB_SETTINGS_H

#include <stddef.h>

#include "lib/json.h"

typedef enum {
    ML_SETTING_REAL,   /* a double */
    ML_SETTING_WHOLE,  /* an int */
    ML_SETTING_ODD,    /* an int, such as the side of a window that has a centre */
    ML_SETTING_CHOICE, /* an int: the index in `choices` */
} ml_setting_type;

typedef struct {
    const char *key, *help;
    ml_setting_type type;
    size_t offset; /* in the owner's struct of parameters */
    const char *preset;
    double min, max;
    const char *const *choices;
} ml_setting;

/* A row of a table of settings, named as its member in the struct `params`. */
#define ML_NUMBER_SETTING(params, member, type, preset, min, max, help)                            \
    {                                                                                              \
#member, help, ML_SETTING_##type, offsetof(params, member), preset, min, max, NULL         \
    }
#define ML_CHOICE_SETTING(params, member, preset, choices, help)                                   \
    {                                                                                              \
#member, help, ML_SETTING_CHOICE, offsetof(params, member), preset, 0, 0, choices          \
    }

/* Something that has settings, named before the dot in OWNER.KEY=VALUE. */
typedef struct {
    const char *name;
    const ml_setting *settings; /* ended by { 0 }; may be NULL */
    size_t params_size;
} ml_configurable;

/* Texts of the form OWNER.KEY=VALUE. */
typedef struct {
    const char **items;
    int count;
} ml_assignments;

/* Makes each owner's struct of parameters, which the caller frees even after a failure. An
 * assignment that no owner takes is an error: it would have no effect. */
ml_status ml_settings_resolve(const ml_configurable *const *owners, int owner_count,
                              ml_assignments assignments, void **params, ml_error *err);

/* Adds "OWNER.KEY": value to `object` for each setting. */
void ml_settings_record(const ml_configurable *owner, const void *params, cJSON *object);

/* Appends {"name", "default", "help"} and "min" and "max", or "choices", for each setting. */
void ml_settings_list(const ml_configurable *owner, cJSON *array);

/* Adds a line of help for each setting. */
void ml_settings_describe(const ml_configurable *owner, ml_buffer *help);

#endif
