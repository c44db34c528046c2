#include "src/cli/result.h"

#include <stdio.h>
#include <stdlib.h>

#include "lib/file.h"
#include "lib/text.h"
#include "src/cli/output.h"
#include "src/report/report.h"

/* Longer lists of tests are for --table. */
enum { MOST_TESTS_IN_OVERVIEW = 30 };

/* A forgotten file name would otherwise turn the next operand into the report. */
ml_status ml_check_report_name(const ml_args *args, ml_error *err)
{
    const char *path = ml_args_text(args, "--report", NULL);
    const char *extension = path ? strrchr(path, '.') : NULL;

    if (!extension || !ml_is_file(path) || ml_text_is_one_of(extension, ".html|.htm")) return ML_OK;
    return ml_fail(err, ML_USAGE,
                   "%s exists and is no report; give --report a name that ends in .html", path);
}

ml_status ml_write_report(const ml_args *args, const char *page, const cJSON *files, ml_error *err)
{
    const char *path = ml_args_text(args, "--report", NULL),
               *folder = ml_args_text(args, "--export", NULL);
    const cJSON *exported = folder ? files : NULL, *file;

    ML_TRY(ml_check_report_name(args, err));
    if (path) ML_TRY(ml_file_write(path, page, strlen(page), ML_WRITE_PLAIN, err));
    cJSON_ArrayForEach (file, exported) {
        char *own = ml_format("%s/%s", folder, file->string);
        const ml_status status =
            ml_file_write(own, file->valuestring, strlen(file->valuestring), ML_WRITE_PLAIN, err);
        free(own);
        ML_TRY(status);
    }
    return ML_OK;
}

static ml_status write_report(const ml_args *args, const cJSON *result, ml_error *err)
{
    if (!ml_args_text(args, "--report", NULL) && !ml_args_text(args, "--export", NULL))
        return ML_OK;
    ml_report report = ml_report_of(result);
    const ml_status status = ml_write_report(args, report.page, report.files, err);

    ml_report_free(&report);
    return status;
}

static void print_figures(const cJSON *result)
{
    cJSON *figures = ml_result_figures(result);
    char *title = ml_text_printable(ml_result_title(result));
    const cJSON *row;

    if (ml_json_get(result, "id")) printf("Analysis %.0f: ", ml_json_number(result, "id"));
    printf("%s\n\n", title);
    cJSON_ArrayForEach (row, figures) {
        const char *figure = ml_json_string(row, "figure");
        printf("%s:%*s%s\n", figure, 31 - (int)ml_text_length(figure), "",
               ml_json_string(row, "value"));
    }
    cJSON_Delete(figures);
    free(title);
}

static void keep_explained_raters(cJSON *rows)
{
    for (cJSON *row = rows->child, *next; row; row = next) {
        next = row->next;
        if (!ml_json_get(row, "explanations")->child)
            cJSON_Delete(cJSON_DetachItemViaPointer(rows, row));
    }
}

static void print_overview(const cJSON *result)
{
    const char *of_tests =
        ml_result_is(result, "compare") ? "stimuli|conditions" : "differences|comparisons";

    ml_print_notes(result);
    print_figures(result);
    for (const ml_result_table *table = ml_result_tables(ml_json_string(result, "kind"));
         table->name; table++) {
        if (strcmp(table->name, "summary") == 0) continue;
        cJSON *rows = ml_result_rows(result, table->name);
        if (strcmp(table->name, "raters") == 0) keep_explained_raters(rows);
        ml_shown_column *columns = ml_listing_shape(rows, table->brief);
        if (ml_text_is_one_of(table->name, of_tests) &&
            cJSON_GetArraySize(rows) > MOST_TESTS_IN_OVERVIEW)
            printf("\n--table %s has %d rows of tests.\n", table->name, cJSON_GetArraySize(rows));
        else if (columns[0].column.key && columns[1].column.key)
            ml_print_section(rows, table->brief);
        free(columns);
        cJSON_Delete(rows);
    }
}

ml_status ml_present_result(const ml_args *args, const cJSON *result, ml_error *err)
{
    const char *kind = ml_json_string(result, "kind"),
               *wanted = ml_args_text(args, "--table", NULL);
    const ml_result_table *table = ml_result_tables(kind);

    if (wanted) ML_TRY(ml_result_table_named(kind, wanted, &table, err));
    ML_TRY(write_report(args, result, err));
    if (args->format == ML_FORMAT_TEXT && !wanted) {
        print_overview(result);
        return ML_OK;
    }
    cJSON *rows = args->format == ML_FORMAT_JSON ? NULL : ml_result_rows(result, table->name);
    ml_print_result(args, result, rows, args->format == ML_FORMAT_CSV ? table->full : table->brief);
    cJSON_Delete(rows);
    return ML_OK;
}
