/* Usage: dibrq_grid REFERENCE TEST < CONSTANTS
 * Prints dibrq for each line of constants: masking, colour, loss, focus, power and threshold. The
 * pictures are compared only once, which makes a search over the constants quick. */
#include <stdio.h>
#include <stdlib.h>

#include "lib/picture/formats.h"
#include "lib/runtime.h"
#include "metrics/dibrq/dibrq.h"

static ml_status run(char **argv, ml_frame *frames, ml_error *err)
{
    char line[256];

    ML_TRY(ml_runtime_init(err));
    for (int i = 0; i < 2; i++)
        ML_TRY(ml_picture_load(argv[1 + i], &frames[i].picture, err));
    if (frames[0].picture.planes->width != frames[1].picture.planes->width ||
        frames[0].picture.planes->height != frames[1].picture.planes->height)
        return ml_fail(err, ML_INVALID, "the pictures differ in size");
    const ml_dibrq_faults faults = ml_dibrq_measure(&frames[0], &frames[1]);
    while (fgets(line, sizeof line, stdin)) {
        ml_dibrq_params params;
        double *constants[] = { &params.masking, &params.colour, &params.loss,
                                &params.focus,   &params.power,  &params.threshold };
        char *rest = line;
        for (size_t i = 0; i < ML_COUNT(constants); i++)
            *constants[i] = strtod(rest, &rest);
        printf("%.12f\n", ml_dibrq_pool(&params, &faults, NULL));
    }
    free(faults.blocks);
    return ML_OK;
}

int main(int argc, char **argv)
{
    ml_frame frames[2] = { 0 };
    ml_error err = { "usage: dibrq_grid REFERENCE TEST < CONSTANTS" };
    const bool done = argc == 3 && run(argv, frames, &err) == ML_OK;

    if (!done) fprintf(stderr, "%s\n", err.message);
    ml_frame_free(&frames[0]);
    ml_frame_free(&frames[1]);
    return !done;
}
