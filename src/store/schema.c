/* The schema, as numbered steps on user_version. A step that has been released never changes: add
 * a new one. */
#include <stdlib.h>

#include "lib/memory.h"
#include "src/store/sql.h"

enum { APPLICATION_ID = 0x4D4F534C }; /* "MOSL" */

static const char *const steps[] = {
    /* While `finishing`, a study that its target has closed lets raters end their runs. */
    "CREATE TABLE studies ("
    "  id INTEGER PRIMARY KEY AUTOINCREMENT,"
    "  name TEXT NOT NULL UNIQUE,"
    "  state TEXT NOT NULL,"
    "  finishing INTEGER NOT NULL DEFAULT 0,"
    "  target INTEGER,"
    "  secret TEXT,"
    "  title TEXT NOT NULL,"
    "  method TEXT NOT NULL,"
    "  steps INTEGER NOT NULL,"
    "  seconds REAL NOT NULL,"
    "  created_at INTEGER NOT NULL"
    ") STRICT;"

    /* Apart from studies, which is read for every vote. `source` is what the author wrote. */
    "CREATE TABLE definitions ("
    "  study INTEGER PRIMARY KEY REFERENCES studies,"
    "  json TEXT NOT NULL,"
    "  source TEXT NOT NULL,"
    "  format TEXT NOT NULL,"
    "  warnings TEXT NOT NULL"
    ") STRICT;"

    /* What the source calls each file in media/. */
    "CREATE TABLE files ("
    "  study INTEGER NOT NULL REFERENCES studies,"
    "  name TEXT NOT NULL,"
    "  media TEXT NOT NULL,"
    "  PRIMARY KEY (study, name)"
    ") STRICT, WITHOUT ROWID;"

    "CREATE TABLE items ("
    "  study INTEGER NOT NULL REFERENCES studies,"
    "  number INTEGER NOT NULL,"
    "  name TEXT NOT NULL,"
    "  content TEXT,"
    "  condition TEXT,"
    "  is_reference INTEGER NOT NULL,"
    "  is_stimulus INTEGER NOT NULL,"
    "  media TEXT NOT NULL,"
    "  media_type TEXT NOT NULL,"
    "  width INTEGER NOT NULL,"
    "  height INTEGER NOT NULL,"
    "  seconds REAL NOT NULL,"
    "  PRIMARY KEY (study, number)"
    ") STRICT, WITHOUT ROWID;"

    /* Of all items of that name. */
    "CREATE TABLE withdrawals ("
    "  id INTEGER PRIMARY KEY AUTOINCREMENT,"
    "  study INTEGER NOT NULL REFERENCES studies,"
    "  name TEXT NOT NULL,"
    "  reason TEXT NOT NULL,"
    "  author TEXT,"
    "  created_at INTEGER NOT NULL,"
    "  UNIQUE (study, name)"
    ") STRICT;"

    /* Progress follows from the answers. `verdict` is any outcome but a complete run, and `early`
     * counts the steps that were answered too soon, of which `early_at` was the last. */
    "CREATE TABLE raters ("
    "  id INTEGER PRIMARY KEY AUTOINCREMENT,"
    "  study INTEGER NOT NULL REFERENCES studies,"
    "  name TEXT NOT NULL,"
    "  simulated INTEGER NOT NULL,"
    "  invited INTEGER NOT NULL,"
    "  token TEXT UNIQUE,"
    "  worker TEXT,"
    "  visit TEXT,"
    "  task TEXT,"
    "  submit_to TEXT,"
    "  browser_key TEXT,"
    "  seed INTEGER NOT NULL,"
    "  total INTEGER,"
    "  early INTEGER NOT NULL DEFAULT 0,"
    "  early_at INTEGER,"
    "  verdict TEXT,"
    "  code TEXT,"
    "  created_at INTEGER NOT NULL,"
    "  opened_at INTEGER,"
    "  ended_at INTEGER,"
    "  UNIQUE (study, name),"
    "  UNIQUE (worker, study)"
    ") STRICT;"
    "CREATE INDEX raters_by_study ON raters (study);"
    "CREATE INDEX raters_by_browser ON raters (browser_key) WHERE browser_key NOT NULL;"

    /* The order is kept, not only its seed, so that a new shuffle cannot alter a run under way. */
    "CREATE TABLE steps ("
    "  rater INTEGER NOT NULL REFERENCES raters,"
    "  position INTEGER NOT NULL,"
    "  phase TEXT NOT NULL,"
    "  item INTEGER,"
    "  partner INTEGER,"
    "  page INTEGER,"
    "  trial INTEGER,"
    "  swapped INTEGER NOT NULL,"
    "  withdrawal INTEGER,"
    "  PRIMARY KEY (rater, position)"
    ") STRICT, WITHOUT ROWID;"

    "CREATE TABLE answers ("
    "  id INTEGER PRIMARY KEY AUTOINCREMENT,"
    "  rater INTEGER NOT NULL,"
    "  position INTEGER NOT NULL,"
    "  score REAL,"
    "  form TEXT,"
    "  missed INTEGER NOT NULL,"
    "  response_ms INTEGER CHECK (response_ms >= 0),"
    "  answered_at INTEGER NOT NULL,"
    "  viewport_width REAL,"
    "  viewport_height REAL,"
    "  pixel_ratio REAL,"
    "  device TEXT,"
    "  focus_lost REAL,"
    "  stalls REAL,"
    "  unfit INTEGER NOT NULL,"
    "  UNIQUE (rater, position),"
    "  FOREIGN KEY (rater, position) REFERENCES steps"
    ") STRICT;"

    /* Sums of the test votes of raters without a verdict, as in ml_rated_unit. They steer
     * assignment and targets, and never go into a result. */
    "CREATE TABLE tallies ("
    "  study INTEGER NOT NULL REFERENCES studies,"
    "  simulated INTEGER NOT NULL,"
    "  item INTEGER NOT NULL,"
    "  partner INTEGER NOT NULL,"
    "  votes INTEGER NOT NULL,"
    "  item_wins INTEGER NOT NULL,"
    "  lean INTEGER NOT NULL,"
    "  PRIMARY KEY (study, simulated, item, partner)"
    ") STRICT, WITHOUT ROWID;"

    /* The batches that a worker has been through. */
    "CREATE TABLE passes ("
    "  rater INTEGER NOT NULL REFERENCES raters,"
    "  name TEXT NOT NULL,"
    "  PRIMARY KEY (rater, name)"
    ") STRICT, WITHOUT ROWID;"

    /* A rater's last one holds; the earlier ones stay on record. */
    "CREATE TABLE overrules ("
    "  id INTEGER PRIMARY KEY AUTOINCREMENT,"
    "  rater INTEGER NOT NULL REFERENCES raters,"
    "  decision TEXT NOT NULL,"
    "  reason TEXT NOT NULL,"
    "  author TEXT,"
    "  created_at INTEGER NOT NULL"
    ") STRICT;"

    "CREATE TABLE scores ("
    "  study INTEGER NOT NULL,"
    "  item INTEGER NOT NULL,"
    "  score TEXT NOT NULL,"
    "  metric TEXT NOT NULL,"
    "  value REAL,"
    "  version TEXT NOT NULL,"
    "  PRIMARY KEY (study, item, score),"
    "  FOREIGN KEY (study, item) REFERENCES items"
    ") STRICT, WITHOUT ROWID;"

    /* A result's "inputs" say what went in: a file's copy in media/, or a study's votes up to
     * "last_answer" and its withdrawals up to "last_withdrawal". The other columns are for listing.
     */
    "CREATE TABLE analyses ("
    "  id INTEGER PRIMARY KEY AUTOINCREMENT,"
    "  digest TEXT NOT NULL UNIQUE,"
    "  created_at INTEGER NOT NULL,"
    "  kind TEXT NOT NULL,"
    "  inputs TEXT NOT NULL,"
    "  simulated INTEGER NOT NULL,"
    "  votes INTEGER,"
    "  model TEXT,"
    "  screening TEXT,"
    "  result TEXT NOT NULL"
    ") STRICT;"

    "CREATE TABLE analysed_studies ("
    "  study INTEGER NOT NULL REFERENCES studies,"
    "  analysis INTEGER NOT NULL REFERENCES analyses,"
    "  PRIMARY KEY (study, analysis)"
    ") STRICT, WITHOUT ROWID;"

    /* `result` names its pictures in boards/. `token` is the link of a published board. `rated`
     * says, for each study made of it, which outputs became which stimuli; `study` is the latest.
     */
    "CREATE TABLE boards ("
    "  name TEXT PRIMARY KEY,"
    "  ran_at INTEGER NOT NULL,"
    "  cases INTEGER NOT NULL,"
    "  algorithms INTEGER NOT NULL,"
    "  token TEXT UNIQUE,"
    "  study TEXT,"
    "  rated TEXT,"
    "  result TEXT NOT NULL"
    ") STRICT;"

    "CREATE TABLE users (name TEXT PRIMARY KEY, password_hash TEXT NOT NULL) STRICT;"

    "CREATE TABLE credentials ("
    "  digest TEXT PRIMARY KEY,"
    "  kind TEXT NOT NULL,"
    "  name TEXT NOT NULL,"
    "  expires_at INTEGER NOT NULL"
    ") STRICT;"

    "CREATE TABLE facts (key TEXT PRIMARY KEY, value TEXT NOT NULL) STRICT;",
};

static ml_status read_version(ml_store *store, int64_t *version, ml_error *err)
{
    int64_t application = 0, tables = 0;

    /* Tables are counted first: another process may be creating the workspace just now. */
    ML_TRY(ml_sql_number(store, ML_PLAIN_SQL("SELECT count(*) FROM sqlite_schema"), &tables, err));
    ML_TRY(ml_sql_number(store, ML_PLAIN_SQL("PRAGMA application_id"), &application, err));
    ML_TRY(ml_sql_number(store, ML_PLAIN_SQL("PRAGMA user_version"), version, err));
    if ((application != APPLICATION_ID && (application || tables)) || *version < 0)
        return ml_fail(err, ML_INVALID, "%s/moslab.db: this database is not moslab's",
                       store->folder);
    if (*version > (int64_t)ML_COUNT(steps))
        return ml_fail(err, ML_INVALID,
                       "%s: this workspace has format %lld, and this moslab knows only up to %zu; "
                       "use a newer moslab",
                       store->folder, (long long)*version, ML_COUNT(steps));
    return ML_OK;
}

ml_status ml_schema_check(ml_store *store, bool *outdated, ml_error *err)
{
    int64_t version = 0;

    ML_TRY(read_version(store, &version, err));
    *outdated = version < (int64_t)ML_COUNT(steps);
    return ML_OK;
}

static ml_status run_script(ml_store *store, const char *script, ml_error *err)
{
    return sqlite3_exec(store->db, script, NULL, NULL, NULL) == SQLITE_OK ? ML_OK
                                                                          : ml_sql_fail(store, err);
}

ml_status ml_schema_upgrade(ml_store *store, ml_error *err)
{
    int64_t version = 0;

    ML_TRY(ml_store_begin(store, err));
    ml_status status = read_version(store, &version, err);
    for (; status == ML_OK && version < (int64_t)ML_COUNT(steps); version++)
        status = run_script(store, steps[version], err);
    /* A pragma takes no bound values. */
    char *stamp = ml_format("PRAGMA application_id = %d; PRAGMA user_version = %zu", APPLICATION_ID,
                            ML_COUNT(steps));
    if (status == ML_OK) status = run_script(store, stamp, err);
    free(stamp);
    return ml_store_end(store, status, err);
}
