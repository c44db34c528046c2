#include "studies/shuffle.h"

#include <stdlib.h>

#include "lib/memory.h"

/* Steps that are still to be placed. */
typedef struct {
    const ml_study *study;
    ml_step *steps;
    int count;
    int *left;   /* by content */
    int largest; /* no content has more left */
} pool;

static int content_of(const ml_study *study, ml_step step)
{
    return study->items[step.item].content_number;
}

static pool pool_of(const ml_study *study, ml_step *steps, int count)
{
    pool p = { study, steps, count, ml_alloc((size_t)study->stimulus_count * 2, sizeof(int)),
               count };
    for (int i = 0; i < count; i++)
        p.left[content_of(study, steps[i])]++;
    return p;
}

/* The content that has more than half of the pool, or ML_NONE. */
static int majority(pool *p)
{
    if (2 * p->largest <= p->count) return ML_NONE;
    p->largest = 0;
    for (int i = 0; i < p->count; i++) {
        int content = content_of(p->study, p->steps[i]);
        if (2 * p->left[content] > p->count) {
            p->largest = p->left[content];
            return content;
        }
        p->largest = ML_MAX(p->largest, p->left[content]);
    }
    return ML_NONE;
}

/* Moves a random step to the front of the pool and out of it. */
static int draw(pool *p, int previous, ml_random *random)
{
    int forced = majority(p), pick, content;

    /* Repeats that cannot be avoided are spread over the run, not left to its end. */
    if (forced != ML_NONE && forced == previous &&
        ml_random_below(random, p->left[forced]) < p->count - p->left[forced])
        forced = ML_NONE;
    do {
        pick = ml_random_below(random, p->count);
        content = content_of(p->study, p->steps[pick]);
    } while (forced != ML_NONE ? content != forced : content == previous);

    ml_step drawn = p->steps[pick];
    p->steps[pick] = p->steps[0];
    *p->steps++ = drawn;
    p->count--;
    p->left[content]--;
    return content;
}

/* Returns the content that comes last. */
static int shuffle(pool *p, int previous, ml_random *random)
{
    while (p->count > 0)
        previous = draw(p, previous, random);
    return previous;
}

static void swap(ml_step *a, ml_step *b)
{
    ml_step kept = *a;
    *a = *b;
    *b = kept;
}

/* A picture shown twice running would give the stabilization phase away. */
static void part_twins(const ml_study *study, ml_step *block, int count, ml_random *random)
{
    int seen = 0, other = 0;

    if (block[-1].item != block[0].item || block[-1].partner != block[0].partner) return;
    for (int i = 1; i < count; i++)
        if (content_of(study, block[i]) == content_of(study, block[0]) &&
            ml_random_below(random, ++seen) == 0)
            other = i;
    swap(&block[0], &block[other]);
}

void ml_shuffle_ratings(const ml_study *study, ml_step *steps, int warm_up_count, int block_count,
                        ml_random *random)
{
    if (block_count == 0) return;
    ml_step *test = steps + warm_up_count;
    pool warm_up = pool_of(study, steps, warm_up_count), rated = pool_of(study, test, block_count);

    if (majority(&rated) == ML_NONE) {
        shuffle(&rated, shuffle(&warm_up, ML_NONE, random), random);
    } else { /* the test has no choice of first content, so plan backwards from it */
        shuffle(&rated, ML_NONE, random);
        shuffle(&warm_up, content_of(study, test[0]), random);
        for (int i = 0; i < warm_up_count / 2; i++)
            swap(&steps[i], &test[-1 - i]);
    }
    if (warm_up_count) part_twins(study, test, block_count, random);
    free(warm_up.left);
    free(rated.left);
    for (int round = 1; round < study->repetitions; round++) {
        test += block_count;
        rated = pool_of(study, test, block_count);
        shuffle(&rated, content_of(study, test[-1]), random);
        part_twins(study, test, block_count, random);
        free(rated.left);
    }
}
