#include "src/report/methods.h"

#include <math.h>
#include <stdlib.h>

#include "src/report/tables.h"

enum { MOST_RATERS_NAMED = 12 };

/* Pairs of a name and its wording, ended by NULL. */
static const char *wording(const char *const *pairs, const char *name)
{
    while (*pairs && strcmp(*pairs, name) != 0)
        pairs += 2;
    return *pairs ? pairs[1] : name;
}

static void put_count(ml_buffer *text, double count, const char *one, const char *many)
{
    ml_buffer_printf(text, "%.0f %s", count, count == 1 ? one : many);
}

static int size_of(const cJSON *result, const char *table)
{
    return cJSON_GetArraySize(ml_json_get(result, table));
}

static void describe_design(const cJSON *design, bool simulated, ml_buffer *text)
{
    const char *layout = ml_json_string(design, "layout");
    const double training = ml_json_number(design, "training"),
                 stabilization = ml_json_number(design, "stabilization"),
                 subset = ml_json_number(design, "subset"),
                 repetitions = ml_json_number(design, "repetitions");

    ml_buffer_printf(text, "The method was %s%s%s, with the stimuli in %s. ",
                     ml_json_string(design, "description"), simulated ? "" : " in a web browser",
                     !layout                      ? ""
                     : strcmp(layout, "sequence") ? ", side by side"
                                                  : ", in sequence",
                     ml_json_flag(design, "written_order") ? "the order of a script"
                                                           : "a random order for each rater");
    if (subset > 0)
        ml_buffer_printf(text, "Each rater was given %.0f %s. ", subset,
                         ml_json_flag(design, "adaptive")
                             ? "pairs, chosen adaptively from the votes before"
                             : "of them, the least rated at the time");
    if (repetitions > 1) ml_buffer_printf(text, "Each was rated %.0f times. ", repetitions);
    if (training + stabilization > 0)
        ml_buffer_printf(text,
                         "The votes on %.0f training and %.0f hidden stabilization items at the "
                         "start were discarded. ",
                         training, stabilization);
    if (ml_json_number(design, "withdrawn") > 0)
        ml_buffer_printf(text, "Items withdrawn during the study, with their votes: %.0f. ",
                         ml_json_number(design, "withdrawn"));
}

static void describe_panel(const cJSON *result, ml_buffer *text)
{
    const cJSON *scale = ml_json_get(result, "scale"), *design = ml_json_get(result, "design");
    const bool simulated = ml_json_flag(result, "simulated"),
               paired = strcmp(ml_json_string(result, "layout"), "paired") == 0;

    ml_buffer_puts(text, "A panel of ");
    put_count(text, size_of(result, "raters"), simulated ? "simulated rater" : "rater",
              simulated ? "simulated raters" : "raters");
    ml_buffer_puts(text, paired ? " made " : " gave ");
    put_count(text, ml_json_number(result, "votes"), paired ? "paired comparison" : "vote",
              paired ? "paired comparisons" : "votes");
    ml_buffer_puts(text, paired ? " among " : " on ");
    put_count(text, size_of(result, "stimuli"), "stimulus", "stimuli");
    if (size_of(result, "contents") > 1 && size_of(result, "conditions") > 1)
        ml_buffer_printf(text, " (%d contents, %d conditions)", size_of(result, "contents"),
                         size_of(result, "conditions"));
    if (ml_json_flag(scale, "known"))
        ml_buffer_printf(text, ", on a scale from %g to %g", ml_json_number(scale, "min"),
                         ml_json_number(scale, "max"));
    ml_buffer_puts(text, ". ");
    if (design) describe_design(design, simulated, text);
}

char *ml_methods_mention(const cJSON *rater)
{
    const cJSON *explanations = ml_json_get(rater, "explanations"), *sentence;
    ml_buffer text = { 0 };

    ml_buffer_printf(&text, " %s (", ml_json_string(rater, "name"));
    cJSON_ArrayForEach (sentence, explanations)
        ml_buffer_printf(&text, "%s%s", sentence->valuestring, sentence->next ? "; " : "");
    ml_buffer_puts(&text, ")");
    return ml_buffer_take(&text);
}

static void name_raters(const cJSON *raters, bool rejected, ml_buffer *text)
{
    const cJSON *rater;
    int named = 0;

    cJSON_ArrayForEach (rater, raters) {
        const cJSON *explanations = ml_json_get(rater, "explanations");
        if (ml_json_flag(rater, "rejected") != rejected || !explanations->child) continue;
        if (++named > MOST_RATERS_NAMED) continue;
        char *mention = ml_methods_mention(rater);
        ml_buffer_printf(text, "%s%s",
                         named > 1  ? ","
                         : rejected ? ":"
                                    : "Against the rules, these were kept:",
                         mention);
        free(mention);
    }
    if (named > MOST_RATERS_NAMED)
        ml_buffer_printf(text, ", and %d more that the table of raters lists",
                         named - MOST_RATERS_NAMED);
    if (named) ml_buffer_puts(text, ". ");
}

static void describe_screening(const cJSON *result, ml_buffer *text)
{
    static const char *const rules[] = { "bt500",
                                         "the kurtosis rule of ITU-R BT.500",
                                         "correlation",
                                         "the correlation rule of ITU-R BT.500",
                                         "vqeg",
                                         "the VQEG's correlation rule",
                                         "gold",
                                         "gold items",
                                         "trap",
                                         "trap items",
                                         "qualification",
                                         "a qualification test",
                                         "speed",
                                         "a minimum viewing time",
                                         "screen",
                                         "their window and device",
                                         "focus",
                                         "losses of focus",
                                         "stalls",
                                         "stalls in playback",
                                         NULL };
    const cJSON *applied = ml_json_get(ml_json_get(result, "settings"), "screening"),
                *raters = ml_json_get(result, "raters"), *item;
    int rejected = 0;

    ml_buffer_puts(text,
                   applied->child ? "Raters were screened by " : "No screening rule was applied. ");
    cJSON_ArrayForEach (item, applied)
        ml_buffer_printf(text, "%s%s", wording(rules, item->valuestring),
                         !item->next        ? ". "
                         : item->next->next ? ", "
                                            : " and ");
    cJSON_ArrayForEach (item, raters)
        rejected += ml_json_flag(item, "rejected");
    if (rejected)
        ml_buffer_printf(text, "Of the %d, %d %s rejected", size_of(result, "raters"), rejected,
                         rejected == 1 ? "was" : "were");
    else if (applied->child)
        ml_buffer_puts(text, "None was rejected. ");
    name_raters(raters, true, text);
    name_raters(raters, false, text);
}

static void describe_analysis(const cJSON *result, ml_buffer *text)
{
    static const char *const models[] = {
        "mos",
        "Scores are the means of the votes, with 95% intervals from Student's t. ",
        "p913",
        "Each rater's bias was removed as in ITU-T P.913; scores are the means of those votes, "
        "with 95% intervals from Student's t. ",
        "p910",
        "Scores were estimated with the bias and inconsistency model of ITU-T P.910, with a floor "
        "on each rater's inconsistency, and with 95% intervals from the normal distribution. ",
        "bt",
        "Scores are maximum-likelihood Bradley-Terry values with a mean of zero in each content, "
        "with 95% bootstrap intervals. ",
        "thurstone",
        "Scores are maximum-likelihood Thurstone case V values with a mean of zero in each "
        "content, with 95% bootstrap intervals. ",
        NULL,
    };
    const cJSON *settings = ml_json_get(result, "settings"), *notes = ml_json_get(result, "notes"),
                *note;
    const double offset = ml_json_number(settings, "dmos_offset");

    if (strcmp(ml_json_string(result, "layout"), "averaged") == 0) {
        ml_buffer_printf(text, "The scores of %d stimuli were given as averages%s. ",
                         size_of(result, "stimuli"),
                         ml_json_flag(result, "simulated") ? " of simulated votes" : "");
        return;
    }
    describe_panel(result, text);
    describe_screening(result, text);
    ml_buffer_puts(text, wording(models, ml_json_string(settings, "model")));
    cJSON_ArrayForEach (note, notes) {
        if (strcmp(ml_json_string(note, "code"), "prior") != 0) continue;
        ml_buffer_puts(text, "Where items always won or lost, a prior of one undecided comparison "
                             "for each item kept the scale finite. ");
        break;
    }
    if (!isnan(offset))
        ml_buffer_printf(text,
                         "DMOS is the mean of each vote less the same rater's vote on the hidden "
                         "reference, plus %g. ",
                         offset);
}

static void describe_correlation(const cJSON *result, ml_buffer *text)
{
    static const char *const fits[] = { "none",       "without a mapping",
                                        "linear",     "after a linear fit",
                                        "cubic",      "after a monotonic cubic fit",
                                        "cubic-free", "after an unconstrained cubic fit",
                                        "logistic4",  "after a four-parameter logistic fit",
                                        "logistic5",  "after a five-parameter logistic fit",
                                        NULL };
    const cJSON *settings = ml_json_get(result, "settings");

    ml_buffer_puts(text, "In all, ");
    put_count(text, size_of(result, "metrics"), "metric was", "metrics were");
    ml_buffer_printf(text,
                     " compared with the %s of %d stimuli: PLCC and RMSE %s, SROCC and KROCC on "
                     "the raw values. An outlier lies outside its stimulus's 95%% interval. ",
                     strcmp(ml_json_string(settings, "against"), "dmos") == 0 ? "DMOS" : "MOS",
                     size_of(result, "stimuli"), wording(fits, ml_json_string(settings, "fit")));
    if (size_of(result, "comparisons"))
        ml_buffer_puts(text, "Two metrics differ if Fisher's z test on their PLCCs, or the F test "
                             "on their RMSEs, gives p < 0.05; both tests assume independent "
                             "samples, and are not corrected for their number. ");
}

static char *without_last_space(ml_buffer *text)
{
    if (text->size) text->data[--text->size] = '\0';
    return ml_buffer_take(text);
}

char *ml_methods_of_scores(const cJSON *analysis)
{
    ml_buffer text = { 0 };

    describe_analysis(analysis, &text);
    return without_last_space(&text);
}

char *ml_methods_paragraph(const cJSON *result)
{
    const cJSON *inputs = ml_json_get(result, "inputs"), *input;
    ml_buffer text = { 0 };

    cJSON_ArrayForEach (input, inputs) {
        if (!ml_json_get(input, "methods")) continue;
        if (ml_result_is(result, "compare"))
            ml_buffer_printf(&text, "Study %c: ", input == inputs->child ? 'A' : 'B');
        ml_buffer_printf(&text, "%s ", ml_json_string(input, "methods"));
    }
    if (ml_result_is(result, "analyze")) {
        describe_analysis(result, &text);
        if (size_of(result, "differences"))
            ml_buffer_puts(
                &text,
                "Conditions were compared in pairs, with Holm's correction at the 5% level. ");
    } else if (ml_result_is(result, "compare")) {
        ml_buffer_printf(&text,
                         "The studies were compared on the %.0f stimuli that they share. Limits of "
                         "agreement are the mean of A − B, plus and minus 1.96 standard deviations "
                         "(Bland and Altman 1986). ",
                         ml_json_number(result, "n"));
    } else {
        describe_correlation(result, &text);
    }
    return without_last_space(&text);
}
