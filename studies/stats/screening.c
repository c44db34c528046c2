#include "studies/stats/screening.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lib/memory.h"
#include "lib/text.h"
#include "studies/stats/correlation.h"
#include "studies/stats/summary.h"

/* Whole votes often land exactly on a limit, and rounding must not decide those. */
#define SLACK 1e-9

/* By bit, after "none". */
static const char *const rule_names[] = { "none", "bt500",        "correlation",
                                          "vqeg", ML_CHECK_NAMES, NULL };

static void count_far_votes(const ml_vote *votes, const double *scores, size_t n,
                            ml_verdict *verdicts)
{
    const double mean = ml_mean(scores, n);
    double squares = 0, fourths = 0;

    for (size_t i = 0; i < n; i++) {
        double square = (scores[i] - mean) * (scores[i] - mean);
        squares += square;
        fourths += square * square;
    }
    if (squares == 0) return; /* unanimous: every vote would meet both limits */

    double kurtosis = (double)n * fourths / (squares * squares);
    bool normal = kurtosis >= 2 - SLACK && kurtosis <= 4 + SLACK;
    double limit = (normal ? 2 : sqrt(20)) * sqrt(squares / (double)(n - 1)) * (1 - SLACK);
    for (size_t i = 0; i < n; i++) {
        verdicts[votes[i].rater].far_above += scores[i] - mean >= limit;
        verdicts[votes[i].rater].far_below += scores[i] - mean <= -limit;
    }
}

static bool strays_both_ways(const ml_verdict *verdict)
{
    size_t p = verdict->far_above, q = verdict->far_below;
    return 20 * (p + q) > verdict->votes && 10 * (p > q ? p - q : q - p) < 3 * (p + q);
}

static void reject_by_kurtosis(ml_verdict *verdicts, int count)
{
    int strays = 0;

    for (int r = 0; r < count; r++)
        strays += strays_both_ways(&verdicts[r]);
    for (int r = 0; r < count && strays < count; r++)
        if (strays_both_ways(&verdicts[r])) verdicts[r].rejected_by |= ML_SCREEN_BT500;
}

typedef struct {
    ml_groups by_rater, by_stimulus;
    ml_verdict *verdicts;
    double *mos;     /* by stimulus, without the raters that VQEG's rule has removed */
    double *pearson; /* by rater, with that MOS */
    bool *stale;     /* by rater: that MOS has changed for one of their stimuli */
    double *scratch;
} panel;

static bool removed(const panel *p, int rater)
{
    return p->verdicts[rater].rejected_by & ML_SCREEN_VQEG;
}

static void update_mos(panel *p, int stimulus)
{
    size_t n = 0;

    for (size_t i = p->by_stimulus.starts[stimulus]; i < p->by_stimulus.starts[stimulus + 1]; i++) {
        const ml_vote *vote = &p->by_stimulus.votes[i];
        if (removed(p, vote->rater)) continue;
        p->scratch[n++] = vote->score;
        p->stale[vote->rater] = true;
    }
    p->mos[stimulus] = ml_mean(p->scratch, n);
}

/* The MOS for each of the rater's votes. */
static const double *mos_seen_by(panel *p, int rater)
{
    const ml_vote *votes = p->by_rater.votes + p->by_rater.starts[rater];

    for (size_t i = 0; i < ml_group_size(&p->by_rater, rater); i++)
        p->scratch[i] = p->mos[votes[i].stimulus];
    return p->scratch;
}

static double correlation_of(panel *p, int rater)
{
    const size_t n = ml_group_size(&p->by_rater, rater);

    if (!p->stale[rater]) return p->pearson[rater];
    p->stale[rater] = false;
    double r = ml_pearson(ml_group_scores(&p->by_rater, rater), mos_seen_by(p, rater), n);
    return p->pearson[rater] = n < 3 ? NAN : isnan(r) ? 0 : r;
}

/* Returns the threshold. */
static double reject_by_correlation(panel *p, double mct)
{
    double *defined = ml_alloc((size_t)p->by_rater.count, sizeof *defined);
    size_t count = 0;

    for (int r = 0; r < p->by_rater.count; r++) {
        ml_verdict *verdict = &p->verdicts[r];
        if (isnan(verdict->pearson)) continue;
        double rank =
            ml_spearman(ml_group_scores(&p->by_rater, r), mos_seen_by(p, r), verdict->votes);
        defined[count++] = verdict->correlation = fmin(verdict->pearson, isnan(rank) ? 0 : rank);
    }
    const ml_summary spread = ml_summarize(defined, count);
    const double threshold = count < 2 ? NAN : fmin(mct, spread.mean - spread.sd);
    /* Raters who are all alike lie on the threshold together, and none stands out. */
    for (int r = 0; r < p->by_rater.count && spread.sd > SLACK; r++)
        if (p->verdicts[r].correlation <= threshold)
            p->verdicts[r].rejected_by |= ML_SCREEN_CORRELATION;
    free(defined);
    return threshold;
}

static void reject_by_vqeg(panel *p)
{
    for (int left = p->by_rater.count; left > 2; left--) {
        double lowest = ML_VQEG_LOWEST_CORRELATION;
        int worst = ML_NONE;
        for (int r = 0; r < p->by_rater.count; r++) {
            if (removed(p, r) || !(correlation_of(p, r) < lowest - 1e-12)) continue;
            lowest = correlation_of(p, r);
            worst = r;
        }
        if (worst == ML_NONE) return;
        p->verdicts[worst].rejected_by |= ML_SCREEN_VQEG;
        p->verdicts[worst].pearson_at_removal = lowest;
        for (size_t i = p->by_rater.starts[worst]; i < p->by_rater.starts[worst + 1]; i++)
            update_mos(p, p->by_rater.votes[i].stimulus);
    }
}

ml_verdict *ml_screen(const ml_ratings *ratings, const ml_groups *by_stimulus, unsigned rules,
                      double mct, double *threshold)
{
    const size_t raters = (size_t)ratings->raters.count;
    panel p = { .by_rater = ml_group_votes(ratings, ML_BY_RATER, NULL),
                .by_stimulus = *by_stimulus,
                .verdicts = ml_alloc(raters, sizeof(ml_verdict)),
                .mos = ml_alloc((size_t)ratings->stimuli.count, sizeof(double)),
                .pearson = ml_alloc(raters, sizeof(double)),
                .stale = ml_alloc(raters, sizeof(bool)),
                .scratch = ml_alloc(ratings->vote_count, sizeof(double)) };

    for (int s = 0; s < p.by_stimulus.count; s++) {
        update_mos(&p, s);
        count_far_votes(p.by_stimulus.votes + p.by_stimulus.starts[s],
                        ml_group_scores(&p.by_stimulus, s), ml_group_size(&p.by_stimulus, s),
                        p.verdicts);
    }
    for (int r = 0; r < p.by_rater.count; r++) {
        p.verdicts[r].votes = ml_group_size(&p.by_rater, r);
        p.verdicts[r].pearson = correlation_of(&p, r);
        p.verdicts[r].correlation = NAN;
    }
    if (rules & ML_SCREEN_BT500) reject_by_kurtosis(p.verdicts, p.by_rater.count);
    *threshold = rules & ML_SCREEN_CORRELATION ? reject_by_correlation(&p, mct) : NAN;
    if (rules & ML_SCREEN_VQEG) reject_by_vqeg(&p); /* last, as it changes the MOS */

    ml_groups_free(&p.by_rater);
    free(p.mos);
    free(p.pearson);
    free(p.stale);
    free(p.scratch);
    return p.verdicts;
}

ml_status ml_screening_add(const char *names, unsigned *rules, ml_error *err)
{
    char *list = ml_strdup(names), *rest = list;
    int rule = 0;

    while (rest && rule >= 0) {
        const char *name = ml_text_trim(strsep(&rest, ","));
        if ((rule = ml_text_find(name, rule_names)) < 0)
            ml_error_unknown(err, "screening rule", name, rule_names);
        if (rule > 0) *rules |= 1U << (rule - 1);
    }
    free(list);
    return rule < 0 ? ML_USAGE : ML_OK;
}

cJSON *ml_screening_names(unsigned rules)
{
    cJSON *names = cJSON_CreateArray();

    for (int rule = 1; rule_names[rule]; rule++)
        if (rules & 1U << (rule - 1))
            cJSON_AddItemToArray(names, cJSON_CreateString(rule_names[rule]));
    return names;
}

static void add_sentence(cJSON *sentences, char *sentence)
{
    cJSON_AddItemToArray(sentences, cJSON_CreateString(sentence));
    free(sentence);
}

cJSON *ml_verdict_explain(const ml_verdict *verdict, double threshold)
{
    cJSON *sentences = cJSON_CreateArray();

    if (verdict->rejected_by & ML_SCREEN_BT500)
        add_sentence(sentences,
                     ml_format("BT.500: of %zu votes, %zu far above the others' and %zu far below",
                               verdict->votes, verdict->far_above, verdict->far_below));
    if (verdict->rejected_by & ML_SCREEN_CORRELATION)
        add_sentence(sentences,
                     ml_format("BT.500: correlation with the MOS is %.3f, not above %.3f",
                               verdict->correlation, threshold));
    if (verdict->rejected_by & ML_SCREEN_VQEG)
        add_sentence(sentences, ml_format("VQEG: correlation with the MOS is %.3f, under %.2f",
                                          verdict->pearson_at_removal, ML_VQEG_LOWEST_CORRELATION));
    return sentences;
}
