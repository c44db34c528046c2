#include "src/store/stock.h"

#include <math.h>
#include <stdlib.h>

#include "lib/memory.h"
#include "lib/runtime.h"
#include "src/store/removal.h"
#include "src/store/sql.h"

typedef struct ml_kept_stock {
    ml_standing standing;
    int64_t study, data_version;
    bool simulated, steers;
    int64_t expiry;   /* real raters under way hold a reservation if last heard from after this */
    int64_t earliest; /* none of them was last heard from before this */
    struct ml_kept_stock *next;
} kept_stock;

typedef struct {
    ml_store *store;
    kept_stock *kept;
    int sign;
} shift;

static void drop(kept_stock **link)
{
    kept_stock *kept = *link;

    *link = kept->next;
    ml_stock_free(&kept->standing.stock);
    free(kept);
}

void ml_store_forget_stocks(ml_store *store)
{
    store->stock_changed_at_depth = store->depth;
    while (store->stocks)
        drop(&store->stocks);
}

static kept_stock **link_to(ml_store *store, int64_t study, bool simulated)
{
    kept_stock **link = &store->stocks;

    while (*link && ((*link)->study != study || (*link)->simulated != simulated))
        link = &(*link)->next;
    return link;
}

static ml_status shift_unit(sqlite3_stmt *row, void *context, ml_error *err)
{
    enum { ITEM, PARTNER, VOTES, ITEM_WINS, RESERVED, LEAN };
    const shift *by = context;
    ml_rated_unit *unit = ml_stock_find(&by->kept->standing.stock, sqlite3_column_int(row, ITEM),
                                        ml_column_number(row, PARTNER));

    (void)err;
    if (!unit) return ML_OK;
    unit->votes += by->sign * sqlite3_column_int(row, VOTES);
    unit->item_wins += by->sign * sqlite3_column_int(row, ITEM_WINS);
    unit->reserved += by->sign * sqlite3_column_int(row, RESERVED);
    unit->lean += by->sign * sqlite3_column_int(row, LEAN);
    return ML_OK;
}

static ml_status shift_units(shift by, ml_query query, ml_error *err)
{
    return by.kept->steers ? ml_sql_each(by.store, query, shift_unit, &by, err) : ML_OK;
}

/* A reservation is a place, and the test steps after the rater's latest answer. */
static ml_status shift_reservation(shift by, int64_t rater, ml_error *err)
{
    by.kept->standing.reserved += by.sign;
    return shift_units(by,
                       ML_SQL("SELECT item, partner, 0, 0, 1, 2 * swapped - 1 FROM steps"
                              " WHERE rater = ?1 AND phase = 'test' AND position > coalesce("
                              "  (SELECT max(position) FROM answers WHERE rater = ?1), -1)",
                              ML_WHOLE(rater)),
                       err);
}

typedef struct {
    ml_store *store;
    kept_stock *kept;
    int64_t expiry;
} review;

static ml_status review_reservation(sqlite3_stmt *row, void *context, ml_error *err)
{
    const review *r = context;
    const int64_t heard_at = sqlite3_column_int64(row, 1);
    const bool held = heard_at > r->kept->expiry, holds = heard_at > r->expiry;

    if (holds) r->kept->earliest = ML_MIN(r->kept->earliest, heard_at);
    return held == holds ? ML_OK
                         : shift_reservation((shift){ r->store, r->kept, holds ? 1 : -1 },
                                             sqlite3_column_int64(row, 0), err);
}

static ml_status move_expiry(ml_store *store, kept_stock *kept, int64_t expiry, ml_error *err)
{
    if (expiry < kept->expiry || expiry >= kept->earliest) {
        kept->earliest = INT64_MAX;
        ML_TRY(ml_sql_each(store,
                           ML_SQL("SELECT r.id, coalesce(latest.answered_at, opened_at)"
                                  " FROM raters r INDEXED BY raters_under_way" ML_JOIN_LATEST_ANSWER
                                  " WHERE study = ? AND opened_at NOT NULL AND ended_at IS NULL"
                                  "  AND NOT simulated",
                                  ML_WHOLE(kept->study)),
                           review_reservation, &(review){ store, kept, expiry }, err));
    }
    kept->expiry = expiry;
    return ML_OK;
}

/* All but the reservations. */
static ml_status count(ml_store *store, const ml_study *study, kept_stock *kept, ml_error *err)
{
    const ml_value id = ML_WHOLE(kept->study);
    bool *withdrawn = ml_alloc((size_t)study->item_count, sizeof *withdrawn);
    ml_names names = { 0 };
    const ml_status status = ml_store_name_withdrawn(store, kept->study, &names, err);

    for (int i = 0; i < study->item_count && names.count; i++)
        withdrawn[i] = ml_names_find(&names, study->items[i].name) != ML_NONE;
    ml_names_free(&names);
    kept->standing.stock = ml_stock_of(study, withdrawn);
    kept->steers = study->subset || ml_method_swaps_sides(study->method) ||
                   study->target_kind > ML_TARGET_RATERS;
    ML_TRY(status);
    ML_TRY(shift_units((shift){ store, kept, 1 },
                       ML_SQL("SELECT item, partner, votes, item_wins, 0, lean FROM tallies"
                              " WHERE study = ? AND simulated = ?",
                              id, ML_WHOLE(kept->simulated)),
                       err));
    if (kept->simulated) return ML_OK;
    return ml_sql_number(store,
                         ML_SQL("SELECT count(*) FROM raters WHERE study = ? AND NOT simulated"
                                " AND ended_at NOT NULL AND verdict IS NULL",
                                id),
                         &kept->standing.complete, err);
}

ml_status ml_store_standing(ml_store *store, const ml_stored_study *stored, bool simulated,
                            const ml_standing **standing, ml_error *err)
{
    const int64_t expiry = ml_now_ms() - llround(stored->study.reservation_minutes * 60000);
    int64_t data_version = 0;
    ml_status status = ML_OK;

    ML_TRY(ml_sql_number(store, ML_PLAIN_SQL("PRAGMA data_version"), &data_version, err));
    while (store->stocks && store->stocks->data_version != data_version)
        drop(&store->stocks);
    kept_stock **link = link_to(store, stored->id, simulated);
    if (!*link) {
        *link = ml_alloc(1, sizeof **link);
        **link = (kept_stock){ .study = stored->id,
                               .data_version = data_version,
                               .simulated = simulated,
                               .expiry = INT64_MAX };
        status = count(store, &stored->study, *link, err);
    }
    if (status == ML_OK && !simulated) status = move_expiry(store, *link, expiry, err);
    if (status == ML_OK)
        *standing = &(*link)->standing;
    else
        drop(link);
    return status;
}

/* The stock that the run's next change goes into; NULL if none is kept. */
static kept_stock *about_to_change(ml_store *store, const ml_run *run)
{
    store->stock_changed_at_depth = store->depth;
    return *link_to(store, run->study, run->simulated);
}

/* Gives the rater a reservation or takes it, as their being heard from at `now` calls for. */
static ml_status hear_from(ml_store *store, kept_stock *kept, const ml_run *run, int64_t now,
                           ml_error *err)
{
    const bool held = run->waiting_since && run->waiting_since > kept->expiry,
               holds = now > kept->expiry;

    if (holds) kept->earliest = ML_MIN(kept->earliest, now);
    return held == holds
               ? ML_OK
               : shift_reservation((shift){ store, kept, holds ? 1 : -1 }, run->rater, err);
}

ml_status ml_stock_note_beginning(ml_store *store, const ml_run *run, int64_t now, ml_error *err)
{
    kept_stock *kept = about_to_change(store, run);

    return kept ? hear_from(store, kept, run, now, err) : ML_OK;
}

ml_status ml_stock_note_answer(ml_store *store, const ml_run *run, const ml_step *step,
                               double score, int64_t now, ml_error *err)
{
    kept_stock *kept = about_to_change(store, run);

    if (!kept) return ML_OK;
    ML_TRY(hear_from(store, kept, run, now, err));
    ml_rated_unit *unit = kept->steers && step->phase == ML_PHASE_TEST
                              ? ml_stock_find(&kept->standing.stock, step->item, step->partner)
                              : NULL;
    if (!unit) return ML_OK;
    const int reserved = now > kept->expiry, voted = !isnan(score);
    unit->reserved -= reserved;
    unit->votes += voted;
    unit->item_wins += score == step->swapped;
    unit->lean += (voted - reserved) * (step->swapped ? 1 : -1);
    return ML_OK;
}

ml_status ml_stock_note_end(ml_store *store, const ml_run *run, ml_outcome outcome, ml_error *err)
{
    kept_stock *kept = about_to_change(store, run);

    if (!kept) return ML_OK;
    ML_TRY(hear_from(store, kept, run, INT64_MIN, err));
    if (outcome == ML_COMPLETE) {
        kept->standing.complete += !run->simulated;
        return ML_OK;
    }
    return shift_units((shift){ store, kept, -1 },
                       ML_SQL("SELECT item, partner, 1, score = swapped, 0, 2 * swapped - 1"
                              " FROM answers JOIN steps USING (rater, position)"
                              " WHERE rater = ? AND phase = 'test' AND score NOT NULL",
                              ML_WHOLE(run->rater)),
                       err);
}
