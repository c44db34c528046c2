/* The schema, as numbered steps on user_version. A step that has been released never changes: add
 * a new one. */
#include "src/store/schema.h"

#include "lib/memory.h"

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
     * counts the steps that were answered too soon, of which `early_at` was the last.
     * `ordinal` counts a study's real raters, and its simulated ones, from 1. */
    "CREATE TABLE raters ("
    "  id INTEGER PRIMARY KEY AUTOINCREMENT,"
    "  study INTEGER NOT NULL REFERENCES studies,"
    "  name TEXT NOT NULL,"
    "  simulated INTEGER NOT NULL,"
    "  ordinal INTEGER NOT NULL,"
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
    "CREATE UNIQUE INDEX raters_by_ordinal ON raters (study, simulated, ordinal);"
    "CREATE INDEX raters_under_way ON raters (study) WHERE opened_at NOT NULL AND ended_at IS NULL;"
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

const ml_schema ml_current_schema = { steps, (int)ML_COUNT(steps) };
