/* Usage: time_filler FILLER PICTURE MASK DEPTH.pfm
 * Prints the least processor time, in seconds on one thread, that filling takes in memory. */
#include <math.h>
#include <stdio.h>
#include <time.h>

#include "lib/picture/formats.h"
#include "lib/runtime.h"
#include "src/synth/fill/filler.h"

enum { MOST_RUNS = 5 };
#define SECONDS_TO_SPEND 1.0

static ml_status run(char **argv, ml_picture *picture, ml_picture *mask, ml_map *depth,
                     ml_error *err)
{
    const ml_fill_job job = { .picture = picture, .holes = mask->planes, .depth = depth };
    const ml_filler *filler;
    double spent = 0, least = INFINITY;
    unsigned peak;

    ML_TRY(ml_runtime_init(err));
    ML_TRY(ml_filler_find(argv[1], &filler, err));
    ML_TRY(ml_picture_load(argv[2], picture, err));
    ML_TRY(ml_picture_load(argv[3], mask, err));
    ML_TRY(ml_map_load(argv[4], depth, &peak, err));
    ml_threads_set(1);
    for (int i = 0; i < MOST_RUNS && spent < SECONDS_TO_SPEND; i++) {
        const clock_t start = clock();
        ML_TRY(ml_fill(filler, NULL, &job, err));
        const double seconds = (double)(clock() - start) / CLOCKS_PER_SEC;
        spent += seconds;
        least = fmin(least, seconds);
    }
    printf("%.6f\n", least);
    return ML_OK;
}

int main(int argc, char **argv)
{
    ml_picture picture = { 0 }, mask = { 0 };
    ml_map depth = { 0 };
    ml_error err = { "usage: time_filler FILLER PICTURE MASK DEPTH.pfm" };
    const bool done = argc == 5 && run(argv, &picture, &mask, &depth, &err) == ML_OK;

    if (!done) fprintf(stderr, "%s\n", err.message);
    ml_picture_free(&picture);
    ml_picture_free(&mask);
    ml_map_free(&depth);
    return !done;
}
