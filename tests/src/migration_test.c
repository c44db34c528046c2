/* Migrations, tried on the kept workspace of format 1 with a further step. */
#include "tests/support/unit.h"

#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

#include "lib/random.h"
#include "lib/tree.h"
#include "src/store/backup.h"
#include "src/store/sql.h"

/* It rebuilds a table that others refer to, and rewrites every vote. */
static const char further_step[] =
    "CREATE TABLE new_steps (rater INTEGER NOT NULL REFERENCES raters, position INTEGER NOT NULL,"
    "  phase TEXT, PRIMARY KEY (rater, position));"
    "INSERT INTO new_steps SELECT rater, position, phase FROM steps;"
    "DROP TABLE steps;"
    "ALTER TABLE new_steps RENAME TO steps;"
    "UPDATE answers SET score = score + 1000;";

typedef struct {
    char root[sizeof "/tmp/moslab-migration-XXXXXX"];
    char *folder, *backup;
    const char *steps[2];
    ml_schema schema;
} trial;

typedef struct {
    int64_t format, votes, sum;
} contents;

static void restore(const char *file, const char *folder)
{
    cJSON *result = cJSON_CreateObject();
    ml_error err;

    if (ml_workspace_restore(&(ml_backup_request){ folder, file, false }, result, &err) != ML_OK)
        fail_msg("%s", err.message);
    cJSON_Delete(result);
}

static void start(trial *t, const char *step)
{
    *t = (trial){ .root = "/tmp/moslab-migration-XXXXXX",
                  .steps = { ml_current_schema.steps[0], step },
                  .schema = { t->steps, 2 } };
    assert_non_null(mkdtemp(t->root));
    t->folder = ml_format("%s/workspace", t->root);
    t->backup = ml_format("%s/backups/format-1.zip", t->folder);
    restore("tests/workspaces/format-1/backup.zip", t->folder);
}

static void finish(trial *t)
{
    ml_folder_discard(t->root);
    free(t->folder);
    free(t->backup);
}

static contents contents_of(const trial *t, const char *folder, ml_store_mode mode)
{
    contents found = { 0 };
    ml_store *store;
    ml_error err;

    if (ml_store_open_as(&t->schema, folder, mode, &store, &err) != ML_OK)
        fail_msg("%s", err.message);
    found.format = store->format;
    assert_int_equal(ml_sql_number(store,
                                   ML_PLAIN_SQL("SELECT count(score) FROM answers"
                                                " JOIN steps USING (rater, position)"),
                                   &found.votes, &err),
                     ML_OK);
    assert_int_equal(ml_sql_number(store, ML_PLAIN_SQL("SELECT sum(round(score)) FROM answers"),
                                   &found.sum, &err),
                     ML_OK);
    ml_store_close(store);
    return found;
}

static void assert_format(contents found, int64_t format, contents original)
{
    assert_int_equal(found.format, format);
    assert_int_equal(found.votes, original.votes);
    assert_int_equal(found.sum, original.sum + (format - 1) * 1000 * original.votes);
}

static void assert_backed_up(const trial *t, contents original)
{
    char *folder = ml_format("%s/restored", t->root);

    restore(t->backup, folder);
    assert_format(contents_of(t, folder, ML_STORE_INSPECT), 1, original);
    free(folder);
}

UNIT_TEST(released_steps_never_change)
{
    static const char *const released[] = {
        "871d133ba5f0b0df287bb0c6b5deb8fd344f13d3362e55c31c3174a66e9eae83",
    };
    char digest[ML_DIGEST_SIZE];

    assert_int_equal(ml_current_schema.count, ML_COUNT(released));
    for (size_t i = 0; i < ML_COUNT(released); i++) {
        ml_digest(ml_current_schema.steps[i], strlen(ml_current_schema.steps[i]), digest);
        assert_string_equal(digest, released[i]);
    }
}

UNIT_TEST(the_first_to_open_an_older_workspace_backs_it_up_and_upgrades_it)
{
    trial t;

    start(&t, further_step);
    const contents original = contents_of(&t, t.folder, ML_STORE_INSPECT);
    assert_true(original.format == 1 && original.votes > 100);
    assert_int_not_equal(access(t.backup, F_OK), 0);
    assert_format(contents_of(&t, t.folder, ML_STORE_READ), 2, original);
    assert_format(contents_of(&t, t.folder, ML_STORE_WRITE), 2, original);
    assert_backed_up(&t, original);
    finish(&t);
}

static void assert_not_upgraded(const char *step, const char *obstacle, const char *message)
{
    ml_store *store;
    ml_error err;
    trial t;

    start(&t, step);
    const contents original = contents_of(&t, t.folder, ML_STORE_INSPECT);
    char *path = ml_format("%s/%s", t.folder, obstacle);
    assert_int_equal(symlink("moslab.lock", path), 0);
    assert_int_not_equal(ml_store_open_as(&t.schema, t.folder, ML_STORE_WRITE, &store, &err),
                         ML_OK);
    assert_contains(err.message, message);
    assert_format(contents_of(&t, t.folder, ML_STORE_INSPECT), 1, original);
    free(path);
    finish(&t);
}

UNIT_TEST(nothing_changes_if_the_backup_or_the_step_fails)
{
    assert_not_upgraded(further_step, "backups", "the backup before it failed");
    assert_not_upgraded("UPDATE answers SET score = 0; DROP TABLE absent", "other",
                        "no such table");
    assert_not_upgraded("DELETE FROM steps", "other", "rows would be lost");
}

static int writes_left;

static ssize_t write_until_killed(int fd, const void *bytes, size_t size, int64_t offset)
{
    const bool last = --writes_left == 0;
    const ssize_t written = pwrite(fd, bytes, last ? size / 2 : size, offset);

    if (last) raise(SIGKILL);
    return written;
}

/* Returns whether the upgrade came as far as that many of SQLite's writes. */
static bool kill_upgrade(const trial *t, int writes)
{
    const pid_t child = fork();
    int status;

    if (child == 0) {
        sqlite3_vfs *files = sqlite3_vfs_find(NULL);
        ml_store *store;
        ml_error err;
        writes_left = writes;
        files->xSetSystemCall(files, "pwrite", (sqlite3_syscall_ptr)write_until_killed);
        files->xSetSystemCall(files, "pwrite64", (sqlite3_syscall_ptr)write_until_killed);
        const ml_status opened =
            ml_store_open_as(&t->schema, t->folder, ML_STORE_WRITE, &store, &err);
        ml_store_close(store);
        _exit((int)opened);
    }
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_true(WIFSIGNALED(status) ? WTERMSIG(status) == SIGKILL : status == 0);
    return WIFSIGNALED(status);
}

UNIT_TEST(a_kill_during_an_upgrade_loses_nothing)
{
    ml_random random = ml_random_stream(1, 0);
    int before_backup = 0, before_commit = 0, after_commit = 0;
    bool killed = true;

    for (int writes = 1; killed; writes += 1 + ml_random_below(&random, 12)) {
        trial t;
        start(&t, further_step);
        const contents original = contents_of(&t, t.folder, ML_STORE_INSPECT);
        killed = kill_upgrade(&t, writes);
        const contents left = contents_of(&t, t.folder, ML_STORE_INSPECT);
        const bool backed_up = access(t.backup, F_OK) == 0;
        assert_format(left, left.format, original);
        assert_true(backed_up || left.format == 1);
        before_backup += !backed_up;
        before_commit += backed_up && left.format == 1;
        after_commit += killed && left.format == 2;
        assert_format(contents_of(&t, t.folder, ML_STORE_WRITE), 2, original);
        assert_backed_up(&t, original);
        finish(&t);
    }
    assert_true(before_backup && before_commit && after_commit);
}

RUN_UNIT_TESTS(cmocka_unit_test(released_steps_never_change),
               cmocka_unit_test(the_first_to_open_an_older_workspace_backs_it_up_and_upgrades_it),
               cmocka_unit_test(nothing_changes_if_the_backup_or_the_step_fails),
               cmocka_unit_test(a_kill_during_an_upgrade_loses_nothing))
