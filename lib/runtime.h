/* What the process needs once, and what it may ask of the machine. */
#ifndef ML_LIB_RUNTIME_H
#define ML_LIB_RUNTIME_H

#include <stdbool.h>
#include <stdint.h>

#include "lib/error.h"

/* Sets up the libraries and reads $MOSLAB_CPU. Call before any thread starts. */
ml_status ml_runtime_init(ml_error *err);

typedef enum { ML_CPU_PLAIN, ML_CPU_AVX2, ML_CPU_AVX512 } ml_cpu_level;

/* By level, NULL-ended. */
extern const char *const ml_cpu_names[];

/* The widest kernels that this build has and this processor runs. */
ml_cpu_level ml_cpu_detect(void);

/* The same, or less if $MOSLAB_CPU says so. */
ml_cpu_level ml_cpu_in_use(void);

/* For the calling thread's parallel loops from now on. */
void ml_threads_set(int count);
int ml_threads_count(void);

/* Whether a loop within a parallel loop may have threads of its own; at first it may not. */
void ml_threads_nest(bool allowed);

/* From now on, freed memory stays with the process. For work that goes through many arrays of a
 * picture's size, where fresh pages can take as long as the work itself. */
void ml_keep_freed_memory(void);

/* Milliseconds since 1970. */
int64_t ml_now_ms(void);

/* From some moment on, by a clock that is never set. */
double ml_seconds_now(void);

#endif
