#include "tests/support/unit.h"

#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

#include "lib/tree.h"
#include "src/store/sql.h"

static char folder[] = "/tmp/moslab-store-XXXXXX";

static ml_store *open_new(void)
{
    ml_store *store;
    ml_error err;

    memcpy(folder + strlen(folder) - 6, "XXXXXX", sizeof "XXXXXX");
    assert_non_null(mkdtemp(folder));
    assert_int_equal(ml_store_open(folder, ML_STORE_CREATE, &store, &err), ML_OK);
    return store;
}

static void discard(ml_store *store)
{
    ml_store_close(store);
    ml_folder_discard(folder);
}

static int64_t number_of(ml_store *store, ml_query query)
{
    int64_t number = -1;
    ml_error err;

    assert_int_equal(ml_sql_number(store, query, &number, &err), ML_OK);
    return number;
}

/* Killing the process cannot show this, since the page cache outlives it. */
UNIT_TEST(every_commit_is_synced)
{
    enum { FULL = 2 };
    ml_store *store = open_new();

    assert_int_equal(number_of(store, ML_PLAIN_SQL("PRAGMA synchronous")), FULL);
    assert_int_equal(number_of(store, ML_PLAIN_SQL("PRAGMA foreign_keys")), 1);
    assert_int_equal(
        number_of(store, ML_PLAIN_SQL("SELECT journal_mode = 'wal' FROM pragma_journal_mode")), 1);
    discard(store);
}

UNIT_TEST(a_failed_part_is_undone_and_the_rest_kept)
{
    ml_store *store = open_new();
    ml_error err;

    assert_int_equal(ml_store_begin(store, &err), ML_OK);
    assert_int_equal(ml_store_set_fact(store, "kept", "1", &err), ML_OK);
    assert_int_equal(ml_store_begin(store, &err), ML_OK);
    assert_int_equal(ml_store_set_fact(store, "undone", "10", &err), ML_OK);
    assert_int_equal(ml_store_end(store, ML_CONFLICT, &err), ML_CONFLICT);
    assert_int_equal(ml_store_end(store, ML_OK, &err), ML_OK);
    assert_int_equal(number_of(store, ML_PLAIN_SQL("SELECT sum(value) FROM facts")), 1);
    discard(store);
}

UNIT_TEST(after_sqlite_rolls_back_nothing_more_is_committed)
{
    ml_store *store = open_new();
    ml_error err;

    assert_int_equal(ml_store_begin(store, &err), ML_OK);
    assert_int_equal(ml_sql_run(store, ML_PLAIN_SQL("ROLLBACK"), &err), ML_OK);
    assert_int_equal(ml_store_set_fact(store, "late", "1", &err), ML_SYSTEM);
    assert_int_equal(ml_store_end(store, ML_OK, &err), ML_SYSTEM);
    assert_int_equal(number_of(store, ML_PLAIN_SQL("SELECT count(*) FROM facts")), 0);
    discard(store);
}

static int open_lock(void)
{
    char *path = ml_format("%s/moslab.lock", folder);
    const int fd = open(path, O_RDONLY);

    free(path);
    return fd;
}

UNIT_TEST(a_writer_holds_the_lock_file)
{
    ml_store *store = open_new();
    const int other = open_lock();
    ml_error err;

    assert_int_equal(ml_store_begin(store, &err), ML_OK);
    assert_int_equal(flock(other, LOCK_EX | LOCK_NB), -1);
    assert_int_equal(ml_store_end(store, ML_OK, &err), ML_OK);
    assert_int_equal(flock(other, LOCK_EX | LOCK_NB), 0);
    close(other);
    discard(store);
}

UNIT_TEST(a_newer_or_foreign_database_is_refused)
{
    ml_store *store = open_new(), *second;
    ml_error err;

    assert_int_equal(ml_sql_run(store, ML_PLAIN_SQL("PRAGMA user_version = 9999"), &err), ML_OK);
    assert_int_equal(ml_store_open(folder, ML_STORE_WRITE, &second, &err), ML_INVALID);
    assert_contains(err.message, "newer moslab");
    assert_int_equal(ml_sql_run(store, ML_PLAIN_SQL("PRAGMA application_id = 0"), &err), ML_OK);
    assert_int_equal(ml_store_open(folder, ML_STORE_READ, &second, &err), ML_INVALID);
    assert_contains(err.message, "not moslab's");
    discard(store);
}

UNIT_TEST(a_writer_that_only_reads_keeps_nobody_waiting)
{
    ml_store *store = open_new();
    const int other = open_lock();
    ml_error err;

    assert_int_equal(ml_store_begin_reading(store, &err), ML_OK);
    assert_int_equal(number_of(store, ML_PLAIN_SQL("SELECT count(*) FROM facts")), 0);
    assert_int_equal(flock(other, LOCK_EX | LOCK_NB), 0);
    assert_int_equal(ml_store_set_fact(store, "unlocked", "1", &err), ML_SYSTEM);
    assert_int_equal(ml_store_end(store, ML_OK, &err), ML_OK);
    close(other);
    discard(store);
}

static void *write_a_fact(void *store)
{
    ml_error err;
    return ml_store_set_fact(store, "waited", "1", &err) == ML_OK ? store : NULL;
}

UNIT_TEST(a_writer_in_a_loop_lets_one_who_waits_go_first)
{
    ml_store *store = open_new(), *waiter;
    struct flock turnstile;
    pthread_t thread;
    ml_error err;

    assert_int_equal(ml_store_open(folder, ML_STORE_WRITE, &waiter, &err), ML_OK);
    assert_int_equal(ml_store_begin(store, &err), ML_OK);
    assert_int_equal(pthread_create(&thread, NULL, write_a_fact, waiter), 0);
    for (int looks = 0;; looks++, poll(NULL, 0, 1)) {
        turnstile = (struct flock){ .l_type = F_WRLCK };
        assert_true(fcntl(store->lock, F_GETLK, &turnstile) == 0 && looks < 30000);
        if (turnstile.l_type != F_UNLCK) break;
    }
    assert_int_equal(ml_store_end(store, ML_OK, &err), ML_OK);
    assert_int_equal(ml_store_begin(store, &err), ML_OK);
    assert_int_equal(number_of(store, ML_PLAIN_SQL("SELECT count(*) FROM facts")), 1);
    assert_int_equal(ml_store_end(store, ML_OK, &err), ML_OK);
    assert_int_equal(pthread_join(thread, NULL), 0);
    ml_store_close(waiter);
    discard(store);
}

static double log_mebibytes(void)
{
    char *path = ml_format("%s/moslab.db-wal", folder);
    struct stat log = { 0 };

    stat(path, &log);
    free(path);
    return (double)log.st_size / (1 << 20);
}

static ml_status write_a_mebibyte(ml_store *store, ml_error *err)
{
    return ml_sql_change(
        store, ML_PLAIN_SQL("REPLACE INTO facts VALUES ('large', hex(randomblob(1 << 19)))"), NULL,
        err);
}

UNIT_TEST(the_log_grows_under_a_reader_and_shrinks_by_steps_afterwards)
{
    ml_store *store = open_new(), *reader;
    ml_error err;

    assert_int_equal(ml_sql_script(store, "PRAGMA synchronous = OFF", &err), ML_OK);
    assert_int_equal(ml_store_open(folder, ML_STORE_READ, &reader, &err), ML_OK);
    assert_int_equal(ml_store_begin(reader, &err), ML_OK);
    assert_int_equal(number_of(reader, ML_PLAIN_SQL("SELECT count(*) FROM facts")), 0);
    while (log_mebibytes() < 40)
        assert_int_equal(write_a_mebibyte(store, &err), ML_OK);
    assert_int_equal(ml_store_end(reader, ML_OK, &err), ML_OK);

    /* The next read gives the writer time, which here does not use it. */
    char *log = ml_format("%s/moslab.db-wal", folder);
    assert_int_equal(utimes(log, (struct timeval[]){ { 0 }, { .tv_sec = time(NULL) + 60 } }), 0);
    free(log);
    const int64_t start = ml_now_ms();
    assert_int_equal(ml_store_begin(reader, &err), ML_OK);
    assert_true(ml_now_ms() - start >= 400);
    assert_int_equal(ml_store_end(reader, ML_OK, &err), ML_OK);

    for (int writes = 0; log_mebibytes() > 32; writes++) {
        const double before = log_mebibytes();
        assert_int_equal(write_a_mebibyte(store, &err), ML_OK);
        assert_true(writes < 100 && log_mebibytes() >= before - 4);
    }
    ml_store_close(reader);
    discard(store);
}

RUN_UNIT_TESTS(cmocka_unit_test(a_writer_in_a_loop_lets_one_who_waits_go_first),
               cmocka_unit_test(a_writer_that_only_reads_keeps_nobody_waiting),
               cmocka_unit_test(the_log_grows_under_a_reader_and_shrinks_by_steps_afterwards),
               cmocka_unit_test(every_commit_is_synced),
               cmocka_unit_test(a_failed_part_is_undone_and_the_rest_kept),
               cmocka_unit_test(after_sqlite_rolls_back_nothing_more_is_committed),
               cmocka_unit_test(a_writer_holds_the_lock_file),
               cmocka_unit_test(a_newer_or_foreign_database_is_refused))
