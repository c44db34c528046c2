/* libFuzzer's way in; $MOSLAB_FUZZ_TARGET names the target. See the script `run`. */
#include <signal.h>
#include <sys/time.h>

#include "lib/runtime.h"
#include "tests/fuzz/fuzz.h"

/* Of the processor, since a busy machine stretches the clock. */
enum { MOST_SECONDS = 3 };

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

static void on_timeout(int number)
{
    (void)number;
    abort();
}

static const fuzz_target *start(void)
{
    const char *name = getenv("MOSLAB_FUZZ_TARGET");
    const fuzz_target *target = fuzz_targets;
    ml_error err;

    REQUIRE(name && ml_runtime_init(&err) == ML_OK);
    while (target->name && strcmp(target->name, name) != 0)
        target++;
    REQUIRE(target->name);
    signal(SIGVTALRM, on_timeout);
    return target;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    static const fuzz_target *target;
    ml_error err;

    if (!target) target = start();
    setitimer(ITIMER_VIRTUAL, &(struct itimerval){ .it_value.tv_sec = MOST_SECONDS }, NULL);
    fuzz_run(target, bytes, size, &err);
    setitimer(ITIMER_VIRTUAL, &(struct itimerval){ 0 }, NULL);
    return 0;
}
