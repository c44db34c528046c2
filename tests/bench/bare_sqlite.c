/* Usage: bare_sqlite NEW_FILE SECONDS
 * The peer of the load benchmark: prints how many rows a second SQLite takes, at one synced commit
 * a row, in its fastest journal mode that is durable, and without any index. */
#include <sqlite3.h>
#include <stdio.h>
#include <stdlib.h>

#include "lib/runtime.h"

int main(int argc, char **argv)
{
    sqlite3 *db = NULL;
    sqlite3_stmt *insert = NULL;
    int64_t rows = 0, elapsed = 0;

    if (argc != 3) return 2;
    bool well = sqlite3_open(argv[1], &db) == SQLITE_OK &&
                sqlite3_exec(db,
                             "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;"
                             "CREATE TABLE votes (rater INTEGER, position INTEGER, score REAL)",
                             NULL, NULL, NULL) == SQLITE_OK &&
                sqlite3_prepare_v2(db, "INSERT INTO votes VALUES (?1 % 1000, ?1 / 1000, ?1 % 5)",
                                   -1, &insert, NULL) == SQLITE_OK;
    const int64_t start = ml_now_ms(), wanted = (int64_t)(1000 * strtod(argv[2], NULL));

    for (; well && (elapsed = ml_now_ms() - start) < wanted; rows++)
        well = sqlite3_bind_int64(insert, 1, rows) == SQLITE_OK &&
               sqlite3_step(insert) == SQLITE_DONE && sqlite3_reset(insert) == SQLITE_OK;
    if (well)
        printf("%.0f\n", 1000.0 * (double)rows / (double)elapsed);
    else
        fprintf(stderr, "bare_sqlite: %s\n", sqlite3_errmsg(db));
    sqlite3_finalize(insert);
    sqlite3_close(db);
    return !well;
}
