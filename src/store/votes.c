#include "src/store/votes.h"

#include "src/store/sql.h"

typedef struct {
    ml_vote_reader reader;
    void *context;
} row_stream;

static ml_status pass_row(sqlite3_stmt *row, void *context, ml_error *err)
{
    const row_stream *stream = context;
    cJSON *json = ml_sql_row_json(row);
    ml_status status = stream->reader(json, stream->context, err);

    cJSON_Delete(json);
    return status;
}

ml_status ml_store_each_vote(ml_store *store, int64_t study, const ml_vote_choice *only,
                             ml_vote_reader reader, void *context, ml_error *err)
{
    const ml_vote_choice choice = only ? *only : (ml_vote_choice){ 0 };

    /* clang-format off */
    return ml_sql_each(store, ML_SQL(
        "SELECT r.name AS rater, i.name AS stimulus, i.content, i.condition, score,"
        "  iif(?2 AND withdrawal NOT NULL, 'withdrawn', phase) AS phase,"
        "  v.position AS position, response_ms, " ML_ISO_TIME("answered_at") " AS answered_at,"
        "  i.is_reference AS \"is_reference?\", simulated AS \"simulated?\", a.name AS a,"
        "  b.name AS b, iif(score, b.name, a.name) AS winner, iif(swapped, 'B', 'A') AS shown_as,"
        "  missed > 0 AS \"missed?\", " ML_CONDUCT_COLUMNS
        ML_FROM_ANSWERS " JOIN items i ON i.study = r.study AND i.number = item"
        ML_JOIN_SHOWN_ITEMS
        " WHERE r.study = ?1 AND score NOT NULL AND (?2 OR (phase = 'test' AND v.id <= ?3"
        "  AND simulated = ?4 AND coalesce(withdrawal > ?5, TRUE)))"
        " ORDER BY r.id, v.position", ML_WHOLE(study), ML_WHOLE(!only), ML_WHOLE(choice.last_answer),
        ML_WHOLE(choice.simulated), ML_WHOLE(choice.last_withdrawal)),
        pass_row, &(row_stream){ reader, context }, err);
    /* clang-format on */
}

ml_status ml_store_each_field(ml_store *store, int64_t study, ml_vote_reader reader, void *context,
                              ml_error *err)
{
    /* clang-format off */
    return ml_sql_each(store, ML_SQL(
        "SELECT r.name AS rater, page, v.position AS position, field.key AS field,"
        "  coalesce(one.atom, field.atom) AS value, response_ms,"
        "  " ML_ISO_TIME("answered_at") " AS answered_at, simulated AS \"simulated?\""
        ML_FROM_ANSWERS " JOIN json_each(form) field"
        " LEFT JOIN json_each(iif(field.type = 'array', field.value, '[]')) one"
        " WHERE r.study = ? AND form NOT NULL AND page NOT NULL"
        " ORDER BY r.id, v.position, field.id, one.id", ML_WHOLE(study)),
        pass_row, &(row_stream){ reader, context }, err);
    /* clang-format on */
}
