#include "src/http/rate.h"

#include <math.h>
#include <time.h>

#include "lib/memory.h"

enum { GROUPS = 2048, GROUP_SIZE = 8, MINUTE = 60 };

typedef struct {
    uint64_t key;
    double whole_at; /* when all that was spent will have come back */
} account;

struct ml_rates {
    account groups[GROUPS][GROUP_SIZE];
};

ml_rates *ml_rates_new(void)
{
    return ml_alloc(1, sizeof(ml_rates));
}

/* The key's own, or else the one that owes least: a flood of new keys frees no heavy user. */
static account *place_of(ml_rates *rates, uint64_t key)
{
    account *group = rates->groups[key % GROUPS], *lightest = group;

    for (account *one = group; one < group + GROUP_SIZE; one++) {
        if (one->key == key) return one;
        if (one->whole_at < lightest->whole_at) lightest = one;
    }
    return lightest;
}

static double whole_after_one_more(const account *place, ml_quota quota, double now)
{
    return (place->key == quota.key ? fmax(place->whole_at, now) : now) +
           (double)MINUTE / quota.per_minute;
}

int ml_rate_wait(ml_rates *rates, ml_quota quota, double now)
{
    const double rounding = 1e-4;

    if (!quota.per_minute) return 0;
    const double owed = whole_after_one_more(place_of(rates, quota.key), quota, now) - now;
    return (int)ceil(fmax(owed - MINUTE - rounding, 0));
}

void ml_rate_spend(ml_rates *rates, ml_quota quota, double now)
{
    account *place = place_of(rates, quota.key);

    if (quota.per_minute) *place = (account){ quota.key, whole_after_one_more(place, quota, now) };
}

double ml_steady_seconds(void)
{
    struct timespec now;

    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}
