#include "src/report/board_report.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "src/assets.h"
#include "src/board/plan.h"
#include "src/report/board_plots.h"
#include "src/report/plots.h"
#include "src/report/svg.h"

enum { MOST_SEQUENCES_PLOTTED = 12, MOST_FAILURES_SHOWN = 50, MOST_NOTES_SHOWN = 12 };

typedef struct {
    ml_document *document;
    const ml_board *board;
    ml_pool pool;
} page;

#define TEXT(...) ml_pool_format(&p->pool, __VA_ARGS__)

static void put_table(page *p, const ml_ranked_board *ranked, const char *name, bool by_column)
{
    ml_board_table table = ml_board_table_of(ranked, name);

    ml_document_rows(p->document, by_column ? TEXT("%s-%s", name, ranked->column->name) : name,
                     table.caption, table.rows, table.brief, table.full);
    ml_board_table_free(&table);
}

static int count_failed(const ml_board *board)
{
    int failed = 0;

    for (int a = 0; a < board->algorithm_count; a++)
        failed += (int)ml_json_number(board->algorithms[a], "failed");
    return failed;
}

static void put_fact(page *p, const char *term, const char *value)
{
    ml_buffer_puts(&p->document->html, "<div>");
    ml_document_text(p->document, "dt", term);
    ml_document_text(p->document, "dd", value);
    ml_buffer_puts(&p->document->html, "</div>");
}

static void put_summary(page *p)
{
    const ml_board *board = p->board;
    const cJSON *study = ml_json_get(board->json, "study");
    const int failed = count_failed(board);

    ml_document_text(p->document, "h1", ml_json_string(board->json, "title"));
    ml_document_text(p->document, "p class=\"origin\"",
                     TEXT("Leaderboard, run %.10s by moslab %s",
                          ml_json_string(board->json, "ran_at"),
                          ml_json_string(board->json, "version")));
    if (ml_json_flag(study, "simulated"))
        ml_document_text(p->document, "p class=\"warning\"",
                         "The MOS comes from a simulated panel. No person gave these votes.");
    ml_buffer_puts(&p->document->html, "<dl>");
    put_fact(p, "Cases", TEXT("%d", board->case_count));
    put_fact(p, "Algorithms", TEXT("%d", board->algorithm_count));
    put_fact(p, "Failed results",
             failed ? TEXT("%d of %d", failed, board->case_count * board->algorithm_count)
                    : "none");
    if (study)
        put_fact(p, ml_json_flag(study, "simulated") ? "Simulated votes" : "Votes",
                 board->analysis ? TEXT("%.0f by %.0f raters", ml_json_number(study, "votes"),
                                        ml_json_number(study, "raters"))
                                 : "none yet");
    ml_buffer_puts(&p->document->html, "</dl>\n");
}

static void put_curves(page *p, const ml_ranked_board *ranked)
{
    const ml_board *board = p->board;
    const char *which =
        board->algorithm_count > ML_MOST_CURVES + 1 ? ", for the best algorithms" : "";
    int plotted = 0;

    for (int c = 0; c < board->case_count && plotted < MOST_SEQUENCES_PLOTTED; c++) {
        const char *name = ml_json_string(board->cases[c], "name");
        char *svg = ml_plot_curves(ranked, c);
        plotted += svg != NULL;
        if (svg)
            ml_document_plot(p->document, TEXT("frames-%s-%s", ranked->column->name, name),
                             TEXT("%s, frame by frame%s.", name, which), svg);
    }
}

static void put_column(page *p, const ml_ranked_board *ranked, bool first)
{
    static const char *const spreads[] = {
        [ML_OF_METRIC] = "Means over the cases, with 95% intervals.",
        [ML_OF_PEOPLE] = "Means over the raters, with 95% intervals.",
        [ML_OF_CLOCK] = "Medians and quartiles over all frames.",
    };
    const ml_board_column *column = ranked->column;
    const char *label = ml_board_column_label(p->board, column);
    const char *crosses = count_failed(p->board) ? " Crosses failed in some case." : "";

    ml_buffer_printf(&p->document->html, "<section class=\"by-column\" data-column=\"%s\"%s>",
                     column->source == ML_OF_PEOPLE ? "MOS" : column->name, first ? "" : " hidden");
    put_table(p, ranked, "ranking", true);
    ml_document_plot(p->document, TEXT("ranking-%s", column->name),
                     TEXT("%s%s", spreads[column->source], crosses), ml_plot_standings(ranked));
    ml_document_plot(
        p->document, TEXT("significance-%s", column->name),
        TEXT("Which algorithms differ in %s, after Holm's correction.", label),
        ml_plot_algorithm_matrix(ranked->ranking, column->direction == ML_HIGHER_IS_BETTER,
                                 column->source == ML_OF_PEOPLE ? p->board->analysis : NULL));
    put_table(p, ranked, "cases", true);
    put_curves(p, ranked);
    ml_document_plot(
        p->document, TEXT("time-%s", column->name),
        TEXT("Quality against time; %s.%s", ml_direction_words(column->direction), crosses),
        ml_plot_against_time(ranked));
    ml_buffer_puts(&p->document->html, "</section>\n");
}

static void put_rankings(page *p, const ml_ranked_board *ranked)
{
    const ml_board *board = p->board;

    ml_document_text(p->document, "h2", "Ranking");
    for (const ml_board_column *c = board->columns; c < board->columns + board->column_count; c++) {
        ml_ranked_board other =
            c == ranked->column ? (ml_ranked_board){ 0 } : ml_rank_board(board, c);
        put_column(p, other.board ? &other : ranked, !other.board);
        ml_ranked_board_free(&other);
    }
}

static void put_people(page *p, const ml_ranked_board *ranked)
{
    const cJSON *metrics = ml_json_get(p->board->correlation, "metrics"), *metric;
    const cJSON *reference = ml_json_get(ml_json_get(p->board->json, "study"), "reference");
    const ml_board_column *column = p->board->columns;

    if (!metrics) return;
    ml_document_text(p->document, "h2", "Metrics against the MOS");
    if (!isnan(ml_json_number(reference, "mos_ci95")))
        ml_document_text(
            p->document, "p",
            TEXT("The true views, hidden among the outputs, have a MOS of %.2f ± %.2f.",
                 ml_json_number(reference, "mos"), ml_json_number(reference, "mos_ci95")));
    put_table(p, ranked, "metrics", false);
    cJSON_ArrayForEach (metric, metrics) {
        if (!column++->main || isnan(ml_json_number(metric, "plcc"))) continue;
        const char *name = ml_json_string(metric, "name");
        ml_document_plot(p->document, TEXT("fit-%s", name),
                         TEXT("%s: PLCC %.3f, SROCC %.3f.", name, ml_json_number(metric, "plcc"),
                              ml_json_number(metric, "srocc")),
                         ml_plot_fit(p->board->correlation, metric));
    }
}

static void put_times(page *p, const ml_ranked_board *ranked)
{
    const ml_board_column *clock = &p->board->columns[p->board->column_count - 1];

    if (clock->source != ML_OF_CLOCK) return;
    ml_document_text(p->document, "h2", "Run time");
    put_table(p, ranked, "times", false);
}

static void put_failures(page *p)
{
    const cJSON *results = ml_json_get(p->board->json, "results"), *result;
    int count = 0;

    p->document->heading = "Failures";
    cJSON_ArrayForEach (result, results) {
        if (!ml_json_get(result, "error") || ++count > MOST_FAILURES_SHOWN) continue;
        ml_document_text(
            p->document, "h3",
            TEXT("%s on %s", ml_json_string(result, "algorithm"), ml_json_string(result, "case")));
        ml_document_text(p->document, "pre tabindex=\"0\"", ml_json_string(result, "error"));
    }
    if (count > MOST_FAILURES_SHOWN)
        ml_document_text(
            p->document, "p class=\"note\"",
            TEXT("The CSV of all results has the other %d.", count - MOST_FAILURES_SHOWN));
}

/* How a case was read belongs with the methods; the other notes bear on the ranking. */
static void put_notes(page *p, bool on_ranking)
{
    const cJSON *notes = ml_json_get(p->board->json, "notes"), *note;
    int count = 0;

    cJSON_ArrayForEach (note, notes)
        if (!ml_json_get(note, "case") == on_ranking && ++count <= MOST_NOTES_SHOWN)
            ml_document_text(p->document, "p class=\"note\"",
                             TEXT("Note: %s.", ml_json_string(note, "message")));
    if (count > MOST_NOTES_SHOWN)
        ml_document_text(p->document, "p class=\"note\"",
                         TEXT("The board's JSON has %d more notes.", count - MOST_NOTES_SHOWN));
}

static bool has_column(const ml_board *board, const char *part_of_name)
{
    for (int k = 0; k < board->column_count; k++)
        if (strstr(board->columns[k].name, part_of_name)) return true;
    return false;
}

static void put_methods(page *p, const ml_ranked_board *ranked)
{
    p->document->heading = "Methods";
    ml_document_text(
        p->document, "p",
        TEXT("Each output was scored against the true view%s. %sAn algorithm's score is the mean "
             "over the cases that it finished, with Student's t interval; one that failed in more "
             "cases ranks below one that failed in fewer. \"Ahead of\" lists the ranks that it "
             "beats in a paired t test over the cases, at 5%% after Holm's correction.%s",
             has_column(p->board, "dsqm") ? ", and by DSQM against the source view" : "",
             has_column(p->board, "_holes") ? "Scores of the holes use one mask a case, also for "
                                              "rows with a warp of their own. "
                                            : "",
             has_column(p->board, "seconds")
                 ? " Times are those of one frame by the clock: of a filler without the files and "
                   "the shared warp, and of a command from its start to its end."
                 : ""));
    if (p->board->analysis)
        ml_document_text(p->document, "p",
                         TEXT("%s The metrics are mapped to the MOS by a monotonic cubic.",
                              ml_json_string(p->board->analysis, "methods")));
    put_table(p, ranked, "algorithms", false);
    put_table(p, ranked, "inputs", false);
    put_notes(p, false);
}

void ml_put_board(ml_document *document, const ml_ranked_board *ranked, ml_picture_source pictures)
{
    page own = { .document = document, .board = ranked->board }, *p = &own;

    ml_buffer_puts(&document->html, "<article class=\"report board\">");
    put_summary(p);
    put_notes(p, true);
    put_rankings(p, ranked);
    if (pictures.workspace || pictures.address) ml_put_viewer(document, ranked, pictures);
    put_people(p, ranked);
    put_times(p, ranked);
    put_failures(p);
    document->heading = "All figures";
    put_table(p, ranked, "results", false);
    put_table(p, ranked, "frames", false);
    put_table(p, ranked, "differences", true);
    put_methods(p, ranked);
    ml_buffer_puts(&document->html, "</article>\n");
    ml_pool_free(&own.pool);
}

char *ml_board_file(const ml_board *board, const char *article)
{
    static const char *const scripts[][2] = { { "shared/columns.js", "addColumnSwitch" },
                                              { "shared/viewer.js", "addViewer" } };
    ml_buffer head = { 0 };

    ml_put_inline_style(&head, "shared/report.css");
    ml_put_inline_style(&head, "shared/board.css");
    for (size_t i = 0; i < sizeof scripts / sizeof *scripts; i++) {
        const ml_asset *dom = ml_asset_named("shared/dom.js"), *own = ml_asset_named(scripts[i][0]);
        ml_buffer_printf(&head, "<script type=\"module\">\n%.*s", (int)dom->size,
                         (const char *)dom->bytes);
        /* In place of its import, which is its first line. */
        const char *body = memchr(own->bytes, '\n', own->size);
        ml_buffer_printf(&head, "%.*s%s(document.body);\n</script>\n",
                         (int)((const char *)own->bytes + own->size - body), body, scripts[i][1]);
    }
    char *file = ml_html_page(ml_json_string(board->json, "title"), head.data, article);
    ml_buffer_free(&head);
    return file;
}

char *ml_board_page(const ml_board *board, const char *article, const char *assets)
{
    char *head = ml_format("<meta name=\"robots\" content=\"noindex\">\n"
                           "<link rel=\"icon\" href=\"%1$s/shared/icon.svg\">\n"
                           "<link rel=\"stylesheet\" href=\"%1$s/shared/report.css\">\n"
                           "<link rel=\"stylesheet\" href=\"%1$s/shared/board.css\">\n"
                           "<script type=\"module\" src=\"%1$s/shared/board-page.js\"></script>\n",
                           assets);
    char *whole = ml_html_page(ml_json_string(board->json, "title"), head, article);

    free(head);
    return whole;
}
