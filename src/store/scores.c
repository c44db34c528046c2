#include "config.h"

#include "src/store/scores.h"

#include "src/store/sql.h"

ml_status ml_store_has_scores(ml_store *store, int64_t study, int item, const char *metric,
                              bool *stored, ml_error *err)
{
    int64_t count = 0;

    ML_TRY(ml_sql_number(store,
                         ML_SQL("SELECT count(*) FROM scores WHERE study = ? AND item = ? AND "
                                "metric = ? AND version = ?",
                                ML_WHOLE(study), ML_WHOLE(item), ML_TEXT(metric),
                                ML_TEXT(PACKAGE_VERSION)),
                         &count, err));
    *stored = count > 0;
    return ML_OK;
}

ml_status ml_store_set_score(ml_store *store, int64_t study, int item, const char *metric,
                             const char *score, double value, ml_error *err)
{
    return ml_sql_change(store,
                         ML_SQL("REPLACE INTO scores (study, item, metric, score, value, version) "
                                "VALUES (?, ?, ?, ?, ?, ?)",
                                ML_WHOLE(study), ML_WHOLE(item), ML_TEXT(metric), ML_TEXT(score),
                                ML_REAL(value), ML_TEXT(PACKAGE_VERSION)),
                         NULL, err);
}

ml_status ml_store_list_scores(ml_store *store, int64_t study, cJSON *rows, ml_error *err)
{
    return ml_sql_rows(store,
                       ML_SQL("SELECT name AS stimulus, metric, score, value, version"
                              " FROM scores s JOIN items i ON i.study = s.study AND number = item"
                              " WHERE s.study = ? ORDER BY item, score",
                              ML_WHOLE(study)),
                       rows, err);
}
