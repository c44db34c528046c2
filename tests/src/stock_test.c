/* What a store keeps in memory of a study's standing, against a count from its steps and answers.
 */
#include "tests/support/unit.h"

#include <time.h>

#include "lib/random.h"
#include "lib/tree.h"
#include "src/service/progress.h"
#include "src/service/studies.h"
#include "src/store/sql.h"
#include "src/store/stock.h"

enum { EVENTS = 800, RATERS_AT_ONCE = 6 };

static void add_study(ml_store *store, const char *design)
{
    ml_buffer text = { 0 };
    cJSON *definition, *none = cJSON_CreateArray();
    ml_study study;
    ml_error err;

    ml_buffer_printf(&text, "{\"name\": \"s\", %s, \"stimuli\": [", design);
    for (int i = 0; i < 8; i++)
        ml_buffer_printf(&text, "%s{\"file\": \"%d.png\", \"content\": \"%d\"}", i ? "," : "", i,
                         i / 4);
    ml_buffer_puts(&text, "]}");
    assert_int_equal(ml_json_parse(text.data, text.size, &definition, &err), ML_OK);
    if (ml_study_parse(definition, 1, &study, &err) != ML_OK) fail_msg("%s", err.message);
    ml_medium *media = ml_alloc((size_t)study.item_count, sizeof *media);
    const ml_new_study draft = { &study, media, text.data, "json", NULL, none, none };
    assert_int_equal(ml_store_add_study(store, &draft, &err), ML_OK);
    ml_study_free(&study);
    ml_buffer_free(&text);
    cJSON_Delete(none);
    free(media);
}

static ml_status subtract_step(sqlite3_stmt *row, void *stock, ml_error *err)
{
    enum { ITEM, PARTNER, SWAPPED, SCORE };
    ml_rated_unit *unit =
        ml_stock_find(stock, sqlite3_column_int(row, ITEM), ml_column_number(row, PARTNER));
    const int swapped = sqlite3_column_int(row, SWAPPED), score = ml_column_number(row, SCORE);

    (void)err;
    if (!unit) return ML_OK;
    *(score == ML_NONE ? &unit->reserved : &unit->votes) -= 1;
    unit->item_wins -= score == swapped;
    unit->lean -= swapped ? 1 : -1;
    return ML_OK;
}

#define RESERVING                                                                                  \
    "ended_at IS NULL AND coalesce((SELECT answered_at FROM answers WHERE rater = r.id"            \
    " ORDER BY position DESC), opened_at) > ?"

/* Returns how many raters have let their reservation lapse. */
static int64_t assert_standing(ml_store *store, const ml_stored_study *stored)
{
    const ml_standing *standing;
    ml_error err;
    cJSON *places;
    int64_t now;

    do {
        now = ml_now_ms();
        assert_int_equal(ml_store_standing(store, stored, false, &standing, &err), ML_OK);
    } while (ml_now_ms() != now);
    const ml_value expiry = ML_WHOLE(now - llround(60000 * stored->study.reservation_minutes));
    ml_stock rest = standing->stock;
    rest.units = ml_alloc((size_t)rest.count, sizeof *rest.units);
    memcpy(rest.units, standing->stock.units, (size_t)rest.count * sizeof *rest.units);
    assert_int_equal(
        ml_sql_each(
            store,
            ML_SQL(
                "SELECT item, partner, swapped, score FROM raters r JOIN steps s ON s.rater = r.id"
                " LEFT JOIN answers a USING (rater, position) WHERE phase = 'test'"
                " AND iif(a.id IS NULL, " RESERVING ", verdict IS NULL)",
                expiry),
            subtract_step, &rest, &err),
        ML_OK);
    for (const ml_rated_unit *unit = rest.units; unit < rest.units + rest.count; unit++)
        assert_true(!unit->votes && !unit->item_wins && !unit->reserved && !unit->lean);
    free(rest.units);

    assert_int_equal(
        ml_sql_row(store,
                   ML_SQL("SELECT total(ended_at NOT NULL AND verdict IS NULL) AS complete,"
                          " total(" RESERVING
                          ") AS reserved, total(ended_at IS NULL) AS open FROM raters r",
                          expiry),
                   &places, &err),
        ML_OK);
    assert_int_equal(standing->complete, ml_json_number(places, "complete"));
    assert_int_equal(standing->reserved, ml_json_number(places, "reserved"));
    const int64_t lapsed = (int64_t)ml_json_number(places, "open") - standing->reserved;
    cJSON_Delete(places);
    return lapsed;
}

/* The next thing that a rater does: come, answer, or decline to go on. */
static void act(ml_store *store, int64_t *rater, ml_random *random)
{
    const ml_stored_study *stored;
    ml_course course = { 0 };
    ml_stored_step step;
    ml_error err;
    char *name = NULL;

    assert_int_equal(ml_store_study_named(store, "s", &stored, &err), ML_OK);
    if (!*rater)
        assert_int_equal(
            ml_add_numbered_rater(store, stored, (ml_new_rater){ 0 }, rater, &name, &err), ML_OK);
    assert_int_equal(ml_course_of_rater(store, *rater, &course, &err), ML_OK);
    if (name) {
        assert_int_equal(ml_course_begin(&course, &err), ML_OK);
    } else if (!course.run.ended) {
        assert_int_equal(ml_store_get_step(store, *rater, course.run.next, &step, &err), ML_OK);
        ml_answer answer = { .score = NAN, .declines = ml_random_below(random, 20) == 0 };
        if (step.step.item != ML_NONE) answer.score = ml_random_below(random, 2);
        assert_int_equal(ml_course_answer(&course, &step.step, &answer, &err), ML_OK);
    }
    if (course.run.ended) *rater = 0;
    ml_run_free(&course.run);
    free(name);
}

static void follow_events(const char *design)
{
    char folder[] = "/tmp/moslab-stock-XXXXXX";
    ml_random random = ml_random_stream(3, 0);
    int64_t raters[RATERS_AT_ONCE] = { 0 }, lapses = 0;
    const ml_stored_study *stored;
    ml_store *store, *other;
    ml_error err;

    assert_non_null(mkdtemp(folder));
    assert_int_equal(ml_store_open(folder, ML_STORE_CREATE, &store, &err), ML_OK);
    assert_int_equal(ml_store_open(folder, ML_STORE_WRITE, &other, &err), ML_OK);
    assert_int_equal(ml_sql_script(store, "PRAGMA synchronous = OFF", &err), ML_OK);
    add_study(store, design);
    assert_int_equal(ml_store_study_named(store, "s", &stored, &err), ML_OK);
    ((ml_stored_study *)stored)->study.reservation_minutes = 4 / 60000.0;

    for (int event = 1; event <= EVENTS; event++) {
        int64_t *rater = &raters[ml_random_below(&random, RATERS_AT_ONCE)];
        const int64_t before = *rater;
        const int kind = ml_random_below(&random, 100);
        const ml_status part = kind < 2 ? ML_CONFLICT : ML_OK,
                        whole = kind == 2 ? ML_SYSTEM : ML_OK;
        ml_store *by = kind == 3 ? other : store;

        assert_int_equal(ml_store_begin(by, &err), ML_OK);
        assert_int_equal(ml_store_begin(by, &err), ML_OK);
        act(by, rater, &random);
        if (kind == 4 && *rater) assert_int_equal(ml_store_erase_rater(by, *rater, &err), ML_OK);
        if (event == EVENTS / 2)
            assert_int_equal(
                ml_store_withdraw(by, stored->id, &(ml_withdrawal){ "2", "why", NULL }, &err),
                ML_OK);
        assert_int_equal(ml_store_end(by, part, &err), part);
        assert_int_equal(ml_store_end(by, whole, &err), whole);
        if (part != ML_OK || whole != ML_OK) *rater = before;
        if (event == EVENTS / 2) memset(raters, 0, sizeof raters); /* they leave for good */
        if (kind == 5) nanosleep(&(struct timespec){ .tv_nsec = 5000000 }, NULL);
        if (kind % 3 != 1) lapses += assert_standing(store, stored) > 0 && event < EVENTS / 2;
    }
    assert_true(lapses > 0);
    ml_store_close(other);
    ml_store_close(store);
    ml_folder_discard(folder);
}

UNIT_TEST(the_standing_follows_votes_lapses_rollbacks_and_other_writers)
{
    follow_events("\"method\": \"pc\", \"subset\": 5, \"repetitions\": 2");
}

RUN_UNIT_TESTS(cmocka_unit_test(the_standing_follows_votes_lapses_rollbacks_and_other_writers))
