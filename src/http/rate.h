/* Limits on how often something may be done, by key, in memory of a fixed size. */
#ifndef ML_SRC_HTTP_RATE_H
#define ML_SRC_HTTP_RATE_H

#include <stdint.h>

/* For one thread at a time. Release it with free(). */
typedef struct ml_rates ml_rates;

/* A minute's worth may be used at once, and comes back evenly over the next minute. */
typedef struct {
    uint64_t key;   /* a hash */
    int per_minute; /* 0 for no limit */
} ml_quota;

ml_rates *ml_rates_new(void);

/* The seconds until the quota allows one more; 0 if it does now. */
int ml_rate_wait(ml_rates *rates, ml_quota quota, double now);
void ml_rate_spend(ml_rates *rates, ml_quota quota, double now);

/* A time for `now`: seconds on a clock that is never set. */
double ml_steady_seconds(void);

#endif
