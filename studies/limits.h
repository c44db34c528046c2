/* Limits of a definition, which a script's converter must keep to as well. */
#ifndef ML_STUDIES_LIMITS_H
#define ML_STUDIES_LIMITS_H

enum {
    ML_MAX_FIELDS = 200,   /* of a form */
    ML_MAX_OPTIONS = 1000, /* of a field */
    ML_MAX_LEVELS = 101,   /* of a scale */
    ML_MAX_VOTE = 1000000,
    ML_MAX_SHOWN_PIXELS = 100000, /* a side */
    ML_MAX_WAIT_SECONDS = 3600,
    ML_MAX_RESERVATION_MINUTES = 525600,
    ML_MAX_TARGET = 100000000,
};

#endif
