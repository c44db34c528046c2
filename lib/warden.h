/* Runs programs that may crash or hang, and leaves nothing of them behind. */
#ifndef ML_LIB_WARDEN_H
#define ML_LIB_WARDEN_H

#include <sys/types.h>

#include "lib/buffer.h"

enum { ML_MOST_GUARDED = 1024 }; /* at a time */

/* A process of its own. However moslab ends, even by SIGKILL, it ends the programs that still run
 * and removes `folder`. Starts as { 0 }, and may be stopped in that state. */
typedef struct {
    pid_t id;
    int channel;
    char *folder; /* new and private, in $TMPDIR */
} ml_warden;

/* Call it while no other thread is at work. */
ml_status ml_warden_start(ml_warden *warden, ml_error *err);
void ml_warden_stop(ml_warden *warden);

typedef struct {
    const char *const *argv;
    const char *folder; /* its working folder and $TMPDIR; NULL leaves both as they are */
    double limit;       /* in seconds */
    size_t kept;        /* so many of the last bytes of its output */
} ml_guarded;

/* Fails with ML_INVALID unless the program exits with 0 in time. Either way, *output is a new
 * string: the end of its standard output and error, as printable lines. Any thread may call it. */
ml_status ml_warden_run(const ml_warden *warden, const ml_guarded *program, double *seconds,
                        char **output, ml_error *err);

#endif
