/* How failures travel: a status, and a message in storage that the caller owns. */
#ifndef ML_LIB_ERROR_H
#define ML_LIB_ERROR_H

#define ML_PRINTF(text, first) __attribute__((format(printf, text, first)))

typedef enum {
    ML_OK,
    ML_INVALID,   /* faulty input */
    ML_USAGE,     /* a wrong command line or request */
    ML_NOT_FOUND, /* no such file, study, token */
    ML_CONFLICT,  /* contradicts what is stored */
    ML_REFUSED,   /* not allowed now */
    ML_PAUSED,    /* not now, but worth waiting for */
    ML_EARLY,     /* right, but too soon */
    ML_SYSTEM,    /* disk, database or memory */
} ml_status;

typedef struct {
    char message[2048];
} ml_error;

void ml_error_set(ml_error *err, const char *format, ...) ML_PRINTF(2, 3);

/* Puts "PLACE: " before the message. */
void ml_error_locate(ml_error *err, const char *format, ...) ML_PRINTF(2, 3);

/* "PATH: cannot ACTION: reason", from errno. */
ml_status ml_fail_errno(ml_error *err, const char *path, const char *action);

/* A macro, so that static analysis sees which status comes back. */
#define ml_fail(err, status, ...) (ml_error_set(err, __VA_ARGS__), (status))

/* Returns a failure to the caller; for code that holds nothing to release. */
#define ML_TRY(call)                                                                               \
    do {                                                                                           \
        ml_status tried_ = (call);                                                                 \
        if (tried_ != ML_OK) return tried_;                                                        \
    } while (0)

#endif
