#include "src/report/report.h"

#include <math.h>
#include <stdlib.h>

#include "lib/names.h"
#include "src/report/document.h"
#include "src/report/plots.h"

enum { MOST_CONTENTS_PLOTTED = 24, MOST_FITS_PLOTTED = 24 };

static const char *input_name(const cJSON *result, int index)
{
    const char *name =
        ml_json_string(cJSON_GetArrayItem(ml_json_get(result, "inputs"), index), "name");
    return name ? name : "its own scores";
}

char *ml_result_title(const cJSON *result)
{
    if (ml_result_is(result, "analyze")) return ml_format("Scores of %s", input_name(result, 0));
    if (ml_result_is(result, "compare"))
        return ml_format("%s (A) against %s (B)", input_name(result, 0), input_name(result, 1));
    return ml_format("%s against %s", input_name(result, 0), input_name(result, 1));
}

static void put_summary(ml_document *d)
{
    const cJSON *notes = ml_json_get(d->result, "notes"), *item;
    cJSON *figures = ml_result_figures(d->result);

    if (ml_json_flag(d->result, "simulated"))
        ml_document_text(d, "p class=\"warning\"",
                         "These results come from a simulated panel. No person gave these votes.");
    ml_buffer_puts(&d->html, "<dl>");
    cJSON_ArrayForEach (item, figures) {
        ml_buffer_puts(&d->html, "<div>");
        ml_document_text(d, "dt", ml_json_string(item, "figure"));
        ml_document_text(d, "dd", ml_json_string(item, "value"));
        ml_buffer_puts(&d->html, "</div>");
    }
    ml_buffer_puts(&d->html, "</dl>\n");
    cJSON_ArrayForEach (item, notes) {
        char *sentence = ml_format("Note: %s.", ml_json_string(item, "message"));
        if (strcmp(ml_json_string(item, "code"), "simulated") != 0)
            ml_document_text(d, "p class=\"note\"", sentence);
        free(sentence);
    }
    cJSON_Delete(figures);
}

static void put_scores(ml_document *d, const char *table, const char *each)
{
    for (int differential = 0; differential <= 1; differential++) {
        char *name = ml_format("%s-%s", table, differential ? "dmos" : "scores");
        char *caption = ml_format("%s of each %s, highest first.",
                                  ml_score_label(d->result, differential), each);
        ml_document_plot(d, name, caption,
                         ml_plot_scores(&(ml_ranking){ d->result, table, NULL, differential }));
        free(name);
        free(caption);
    }
}

static void put_distribution(ml_document *d, const char *table, const char *name)
{
    ml_document_plot(d, name, "How the votes are spread over the scale, highest score first.",
                     ml_plot_distribution(&(ml_ranking){ .analysis = d->result, .table = table }));
}

/* Each content has a scale of its own, so they share no plot. */
static void put_paired_scales(ml_document *d)
{
    const cJSON *stimuli = ml_json_get(d->result, "stimuli"), *row;
    ml_names contents = { 0 };

    cJSON_ArrayForEach (row, stimuli)
        ml_names_add(&contents, ml_json_string(row, "content"));
    for (int i = 0; i < contents.count && i < MOST_CONTENTS_PLOTTED && contents.count > 1; i++) {
        char *name = ml_format("scale-%s", contents.items[i]),
             *caption = ml_format("The scale of %s.", contents.items[i]);
        ml_document_plot(
            d, name, caption,
            ml_plot_scores(&(ml_ranking){ d->result, "stimuli", contents.items[i], false }));
        free(name);
        free(caption);
    }
    if (contents.count > MOST_CONTENTS_PLOTTED)
        ml_document_text(d, "p class=\"note\"", "The table has the other contents.");
    ml_names_free(&contents);
}

static bool is_cut(const ml_document *d, const char *table)
{
    return cJSON_GetArraySize(ml_json_get(d->result, table)) > ML_MOST_IN_MATRIX;
}

static void put_analysis(ml_document *d)
{
    d->heading = "Conditions";
    put_scores(d, "conditions", "condition");
    ml_document_table(d, "conditions");
    ml_document_plot(d, "significance",
                     is_cut(d, "conditions")
                         ? "Which of the highest conditions differ, after Holm's correction."
                         : "Which conditions differ, after Holm's correction.",
                     ml_plot_condition_matrix(d->result));
    ml_document_table(d, "differences");
    put_distribution(d, "conditions", "conditions-votes");
    d->heading = "Contents";
    put_scores(d, "contents", "content");
    ml_document_table(d, "contents");
    d->heading = "Stimuli";
    if (strcmp(ml_json_string(d->result, "layout"), "paired") == 0)
        put_paired_scales(d);
    else
        put_scores(d, "stimuli", "stimulus");
    put_distribution(d, "stimuli", "stimuli-votes");
    ml_document_table(d, "stimuli");
    d->heading = "Raters";
    ml_document_plot(d, "raters-correlation",
                     "Each rater's agreement with the panel. Crosses are rejected.",
                     ml_plot_raters(d->result, "pearson", "Correlation with the MOS"));
    ml_document_plot(d, "raters-inconsistency",
                     "Each rater's noise, as an SD. Crosses are rejected.",
                     ml_plot_raters(d->result, "inconsistency", "Inconsistency"));
    ml_document_plot(d, "sos", "How far raters disagree on each stimulus, with the SOS curve.",
                     ml_plot_sos(d->result));
    ml_document_table(d, "raters");
}

static void put_comparison(ml_document *d)
{
    d->heading = "Agreement";
    ml_document_plot(d, "agreement",
                     "Each stimulus in both studies, with the regression line. On the dashed line "
                     "they are equal.",
                     ml_plot_agreement(d->result));
    ml_document_plot(d, "bland-altman",
                     "Bland-Altman plot: the bias and the limits of agreement with their 95% "
                     "intervals in grey, and the regression line.",
                     ml_plot_bland_altman(d->result));
    ml_document_table(d, "summary");
    d->heading = "Conditions";
    ml_document_plot(d, "conditions",
                     "Each condition in both studies, over the stimuli that they share.",
                     ml_plot_side_by_side(d->result));
    ml_document_table(d, "conditions");
    d->heading = "Stimuli";
    ml_document_table(d, "unmatched");
    ml_document_table(d, "stimuli");
}

static void put_correlation(ml_document *d)
{
    const cJSON *metrics = ml_json_get(d->result, "metrics"), *metric = metrics->child;

    d->heading = "Metrics";
    ml_document_table(d, "metrics");
    ml_document_table(d, "intervals");
    ml_document_table(d, "krasula");
    d->heading = "Which metric is better";
    ml_document_plot(d, "significance-plcc",
                     is_cut(d, "metrics") ? "The best metrics, by Fisher's z test on PLCC."
                                          : "By Fisher's z test on PLCC.",
                     ml_plot_metric_matrix(d->result, "plcc_better"));
    if (strcmp(ml_json_string(ml_json_get(d->result, "settings"), "fit"), "none") != 0)
        ml_document_plot(d, "significance-rmse", "By the F test on RMSE.",
                         ml_plot_metric_matrix(d->result, "rmse_better"));
    ml_document_table(d, "comparisons");
    d->heading = "Fits";
    for (int i = 0; metric && i < MOST_FITS_PLOTTED; i++, metric = metric->next) {
        const double plcc = ml_json_number(metric, "plcc");
        const char *own = ml_json_string(metric, "name");
        char *name = ml_format("fit-%s", own);
        char *caption = isnan(plcc) ? ml_format("%s: no fit.", own)
                                    : ml_format("%s: PLCC %.3f, SROCC %.3f.", own, plcc,
                                                ml_json_number(metric, "srocc"));
        ml_document_plot(d, name, caption, ml_plot_fit(d->result, metric));
        free(name);
        free(caption);
    }
    if (metric) ml_document_text(d, "p class=\"note\"", "Further metrics are in the tables only.");
    d->heading = "Stimuli";
    ml_document_table(d, "unmatched");
}

static char *page_of(const char *title, const char *article)
{
    ml_buffer style = { 0 };

    ml_put_inline_style(&style, "shared/report.css");
    char *page = ml_html_page(title, style.data, article);
    ml_buffer_free(&style);
    return page;
}

ml_report ml_report_of(const cJSON *result)
{
    ml_document d = { .result = result, .files = cJSON_CreateObject() };
    char *title = ml_result_title(result);
    char *origin =
        ml_json_get(result, "id")
            ? ml_format("Analysis %.0f, stored %.10s by moslab %s", ml_json_number(result, "id"),
                        ml_json_string(result, "created_at"), ml_json_string(result, "version"))
            : ml_format("Made by moslab %s", ml_json_string(result, "version"));

    ml_buffer_puts(&d.html, "<article class=\"report\">");
    ml_document_text(&d, "h1", title);
    ml_document_text(&d, "p class=\"origin\"", origin);
    put_summary(&d);
    d.heading = "Methods";
    ml_document_text(&d, "p", ml_json_string(result, "methods"));
    if (ml_result_is(result, "analyze"))
        put_analysis(&d);
    else if (ml_result_is(result, "compare"))
        put_comparison(&d);
    else
        put_correlation(&d);
    ml_buffer_puts(&d.html, "</article>\n");

    char *article = ml_buffer_take(&d.html);
    const ml_report report = { article, page_of(title, article), d.files };
    free(title);
    free(origin);
    return report;
}

void ml_report_free(ml_report *report)
{
    free(report->article);
    free(report->page);
    cJSON_Delete(report->files);
    *report = (ml_report){ 0 };
}
