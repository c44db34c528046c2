#include "config.h"

#include "lib/runtime.h"

#include <gsl/gsl_errno.h>
#include <sodium.h>
#include <stdlib.h>
#include <time.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif
#ifdef _OPENMP
#include <omp.h>
#endif

#include "lib/json.h"
#include "lib/memory.h"
#include "lib/text.h"

const char *const ml_cpu_names[] = { "plain", "avx2", "avx512", NULL };

static ml_cpu_level level_in_use;

ml_cpu_level ml_cpu_detect(void)
{
#if ML_HAVE_X86_KERNELS
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) return ML_CPU_PLAIN;
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw"))
        return ML_CPU_AVX512;
    return ML_CPU_AVX2;
#else
    return ML_CPU_PLAIN;
#endif
}

ml_cpu_level ml_cpu_in_use(void)
{
    return level_in_use;
}

ml_status ml_runtime_init(ml_error *err)
{
    const char *wanted = getenv("MOSLAB_CPU");

    if (sodium_init() < 0) return ml_fail(err, ML_SYSTEM, "libsodium could not start");
    gsl_set_error_handler_off();
    ml_json_init();
    level_in_use = ml_cpu_detect();
    if (!wanted || !*wanted) return ML_OK;
    int limit = ml_text_find(wanted, ml_cpu_names);
    if (limit < 0) {
        ml_error_unknown(err, "MOSLAB_CPU", wanted, ml_cpu_names);
        return ML_USAGE;
    }
    level_in_use = ML_MIN(level_in_use, (ml_cpu_level)limit);
    return ML_OK;
}

void ml_threads_set(int count)
{
#ifdef _OPENMP
    omp_set_num_threads(count);
#else
    (void)count;
#endif
}

int ml_threads_count(void)
{
#ifdef _OPENMP
    return omp_get_max_threads();
#else
    return 1;
#endif
}

void ml_threads_nest(bool allowed)
{
#ifdef _OPENMP
    omp_set_max_active_levels(allowed ? 2 : 1);
#else
    (void)allowed;
#endif
}

void ml_keep_freed_memory(void)
{
#ifdef __GLIBC__
    /* The first is the most that glibc takes. */
    mallopt(M_MMAP_THRESHOLD, 32 << 20);
    mallopt(M_TRIM_THRESHOLD, 512 << 20);
#endif
}

int64_t ml_now_ms(void)
{
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

double ml_seconds_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}
