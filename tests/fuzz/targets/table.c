/* Text decoding and CSV, then the table as objective scores and as a list of pairs. */
#include "lib/csv.h"
#include "lib/text.h"
#include "metrics/scorer.h"
#include "studies/objective.h"
#include "tests/fuzz/fuzz.h"

/* Any text that we write as a cell reads back as it was. */
static void write_and_read(const char *text)
{
    char *copy = ml_strdup(text);
    const char *cell = ml_text_trim(copy);
    ml_buffer row = { 0 };
    ml_error err;

    ml_csv_put_text(&row, cell);
    ml_csv_reader reader = { .at = row.data, .separator = ',' };
    REQUIRE(ml_csv_next(&reader, &err) == ML_OK && !*reader.at && reader.count <= 1);
    REQUIRE(strcmp(reader.cells[0], cell) == 0);
    free(reader.cells);
    ml_buffer_free(&row);
    free(copy);
}

static bool try_scores(ml_buffer *text, cJSON *notes, ml_error *err)
{
    ml_objective objective = { 0 };
    ml_names rated = { 0 };

    ml_names_add(&rated, "a");
    ml_names_add(&rated, "B.png");
    ml_names_add(&rated, "\xC3\xA9");
    const bool taken = ml_objective_parse("input", text, &rated, &objective, notes, err) == ML_OK;
    REQUIRE(!taken || (objective.metrics.count > 0 && objective.stimuli.count > 0));
    ml_objective_free(&objective);
    ml_names_free(&rated);
    return taken;
}

static bool try_pairs(const ml_buffer *input, ml_error *err)
{
    static const char picture[] = "P2 1 1 255 1";
    static ml_scorer scorer;
    cJSON *result = cJSON_CreateObject();
    bool masked;

    if (!scorer.count) {
        REQUIRE(ml_scorer_init(&scorer, "psnr", (ml_assignments){ 0 }, err) == ML_OK);
        fuzz_write("pairs/a", picture, strlen(picture));
    }
    fuzz_write_part("pairs/list", input, 0);
    const bool taken = ml_score_list(&scorer, "pairs/list", NULL, result, &masked, err) == ML_OK;
    cJSON_Delete(result);
    return taken;
}

bool fuzz_table(const ml_buffer *input, cJSON *notes, ml_error *err)
{
    ml_buffer text = fuzz_text_part(input, 0, err);

    if (!text.data) return false;
    write_and_read(text.data);
    /* Each row with a frame number costs a thousand looks at the disk. */
    const bool may_list = fuzz_stays_inside(input, 0) && !strchr(text.data, '%');
    const bool taken = try_scores(&text, notes, err) || (may_list && try_pairs(input, err));
    ml_buffer_free(&text);
    return taken;
}
