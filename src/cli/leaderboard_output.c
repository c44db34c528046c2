#include "src/cli/leaderboard_output.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "lib/runtime.h"
#include "lib/text.h"
#include "src/cli/output.h"
#include "src/cli/result.h"
#include "src/report/board_report.h"

enum { MOST_FAILURES_PRINTED = 10, MOST_CASES_PRINTED = 12, LINES_OF_FAILURE = 4 };

static void show_progress(const ml_board_progress *progress)
{
    static double shown_at;
    const double left = progress->seconds_left;
    const bool between = progress->done > 0 && progress->done < progress->total;

    if (!isatty(STDERR_FILENO) || (between && ml_seconds_now() - shown_at < 0.05)) return;
    shown_at = ml_seconds_now();
    fputs("\r\033[K", stderr);
    if (progress->done == progress->total) return;
    fprintf(stderr, "%zu of %zu %s", progress->done, progress->total, progress->stage);
    if (!isnan(left))
        fprintf(stderr, ", about %.*f %s left", left >= 5400,
                left < 90     ? ceil(left)
                : left < 5400 ? left / 60
                              : left / 3600,
                left < 90     ? "s"
                : left < 5400 ? "min"
                              : "h");
    fputs("\r", stderr);
}

static void show_note(const char *message)
{
    if (isatty(STDERR_FILENO)) fputs("\r\033[K", stderr);
    ml_print_message("note", message);
}

const ml_listener ml_terminal_listener = { show_progress, show_note };

ml_status ml_check_board_options(const ml_args *args, ml_error *err)
{
    int table;

    ML_TRY(ml_args_choice(args, "--table", ml_board_table_names, &table, err));
    return ml_check_report_name(args, err);
}

static ml_status write_report(const ml_args *args, const ml_ranked_board *ranked, ml_error *err)
{
    const bool whole = ml_args_text(args, "--report", NULL);

    if (!whole && !ml_args_text(args, "--export", NULL)) return ML_OK;
    ml_document document = { .files = cJSON_CreateObject() };
    ml_put_board(&document, ranked,
                 (ml_picture_source){ .workspace = whole ? args->folder : NULL });
    char *page = ml_board_file(ranked->board, document.html.data);
    const ml_status status = ml_write_report(args, page, document.files, err);
    free(page);
    ml_buffer_free(&document.html);
    cJSON_Delete(document.files);
    return status;
}

/* The cause, and the last lines of what the command said. */
static void print_failure(const cJSON *result)
{
    char *text = ml_format("%s failed on %s: %s", ml_json_string(result, "algorithm"),
                           ml_json_string(result, "case"), ml_json_string(result, "error"));
    char *rest = text;
    int lines = 0;

    for (const char *at = text; (at = strchr(at, '\n')); at++)
        lines++;
    ml_print_message("note", strsep(&rest, "\n"));
    for (char *line; (line = strsep(&rest, "\n")); lines--)
        if (lines <= LINES_OF_FAILURE) fprintf(stderr, "    %s\n", ml_text_printable(line));
    free(text);
}

static void print_failures(const ml_board *board)
{
    const cJSON *results = ml_json_get(board->json, "results"), *result;
    int count = 0;

    cJSON_ArrayForEach (result, results)
        if (ml_json_get(result, "error") && ++count <= MOST_FAILURES_PRINTED) print_failure(result);
    if (count <= MOST_FAILURES_PRINTED) return;
    char *more = ml_format("%d more results failed; `--table results --format csv` has them all",
                           count - MOST_FAILURES_PRINTED);
    ml_print_message("note", more);
    free(more);
}

static void print_captioned(const ml_ranked_board *ranked, const char *name)
{
    ml_board_table table = ml_board_table_of(ranked, name);

    if (table.rows->child) printf("\n%s:\n", table.caption);
    ml_print_section(table.rows, table.brief);
    ml_board_table_free(&table);
}

static void print_overview(const ml_ranked_board *ranked)
{
    const ml_board *board = ranked->board;
    const cJSON *results = ml_json_get(board->json, "results"), *result;
    const cJSON *study = ml_json_get(board->json, "study");
    int cached = 0;

    cJSON_ArrayForEach (result, results)
        cached += ml_json_flag(result, "cached");
    ml_print_notes(board->json);
    printf("Leaderboard %s: %d case%s, %d algorithm%s", ml_json_string(board->json, "name"),
           board->case_count, board->case_count == 1 ? "" : "s", board->algorithm_count,
           board->algorithm_count == 1 ? "" : "s");
    if (cached)
        printf("; its last run reused %d of %d results", cached,
               board->case_count * board->algorithm_count);
    putchar('\n');
    if (study)
        printf("Study %s (%s): %.0f votes by %.0f %sraters\n", ml_json_string(study, "name"),
               ml_json_string(study, "state"), ml_json_number(study, "votes"),
               ml_json_number(study, "raters"),
               ml_json_flag(study, "simulated") ? "simulated " : "");
    if (ml_json_get(board->json, "link"))
        printf("Published at %s\n", ml_json_string(board->json, "link"));
    print_captioned(ranked, "ranking");
    if (board->case_count > 1 && board->case_count <= MOST_CASES_PRINTED)
        print_captioned(ranked, "cases");
    print_captioned(ranked, "metrics");
}

static void print_board(const ml_args *args, const ml_ranked_board *ranked)
{
    const char *wanted = ml_args_text(args, "--table", NULL);

    print_failures(ranked->board);
    if (args->format == ML_FORMAT_TEXT && !wanted) {
        print_overview(ranked);
        return;
    }
    cJSON *json = ml_board_json(ranked->board, ranked->ranking);
    ml_board_table table = args->format == ML_FORMAT_JSON
                               ? (ml_board_table){ 0 }
                               : ml_board_table_of(ranked, wanted ? wanted : "ranking");
    ml_print_result(args, json, table.rows,
                    args->format == ML_FORMAT_CSV ? table.full : table.brief);
    ml_board_table_free(&table);
    cJSON_Delete(json);
}

ml_status ml_present_board(const ml_args *args, ml_store *store, const char *name, ml_error *err)
{
    const ml_board_column *column;
    ml_board board;
    ml_status status = ml_board_load(store, name, ml_args_text(args, "--study", NULL), &board, err);

    if (status == ML_OK)
        status = ml_board_find_column(&board, ml_args_text(args, "--by", NULL), &column, err);
    if (status == ML_OK) {
        ml_ranked_board ranked = ml_rank_board(&board, column);
        status = write_report(args, &ranked, err);
        if (status == ML_OK) print_board(args, &ranked);
        ml_ranked_board_free(&ranked);
    }
    ml_board_free(&board);
    return status;
}
