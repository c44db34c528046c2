/* Ratings in any layout, analysed and matched to a study. The second part is --columns. */
#include <math.h>

#include "studies/matching.h"
#include "studies/stats/analysis.h"
#include "tests/fuzz/fuzz.h"

static void check_ratings(const ml_ratings *r)
{
    for (size_t i = 0; i < r->vote_count; i++) {
        const ml_vote *vote = &r->votes[i];
        REQUIRE(isfinite(vote->score) && vote->rater >= 0 && vote->rater < r->raters.count &&
                vote->stimulus >= 0 && vote->stimulus < r->stimuli.count);
    }
    for (size_t i = 0; i < r->choice_count; i++) {
        const ml_choice *choice = &r->choices[i];
        REQUIRE(choice->winner != choice->loser && ML_MIN(choice->winner, choice->loser) >= 0 &&
                ML_MAX(choice->winner, choice->loser) < r->conditions.count);
    }
}

static void analyze(const ml_ratings *ratings)
{
    cJSON *result = cJSON_CreateObject();
    ml_error err;

    cJSON_AddArrayToObject(result, "notes");
    (void)ml_analyze(ratings, &(ml_analysis_settings){ .model = ML_MODEL_USUAL }, result, &err);
    cJSON_Delete(result);
}

static void match(const char *method, const ml_buffer *input, const char *columns, cJSON *notes)
{
    cJSON *definition = cJSON_Parse(
        "{\"name\": \"s\", \"stimuli\": ["
        "{\"file\": \"a.png\", \"content\": \"c\", \"reference\": true},"
        "{\"file\": \"x/b.png\", \"content\": \"c\", \"condition\": \"line\"},"
        "{\"file\": \"y/b.png\", \"name\": \"c\", \"content\": \"c\", \"condition\": \"none\"}]}");
    ml_matched_votes matched;
    ml_study study;
    ml_error err;
    ml_buffer text = fuzz_text_part(input, 0, &err);

    cJSON_AddStringToObject(definition, "method", method);
    REQUIRE(ml_study_parse(definition, 1, &study, &err) == ML_OK);
    if (ml_match_ratings(&study, "input", &text, columns, &matched, notes, &err) == ML_OK)
        for (const ml_matched_vote *v = matched.votes; v < matched.votes + matched.count; v++)
            REQUIRE(v->step.item >= 0 && v->step.item < study.item_count && v->position >= 0 &&
                    ml_scale_accepts(&study.scale, v->answer.score));
    ml_matched_votes_free(&matched);
    ml_study_free(&study);
    ml_buffer_free(&text);
}

bool fuzz_ratings(const ml_buffer *input, cJSON *notes, ml_error *err)
{
    ml_buffer text = fuzz_text_part(input, 0, err), option = fuzz_part(input, 1);
    const char *columns = option.size ? option.data : NULL;
    ml_ratings ratings = { 0 };
    const bool taken =
        text.data && ml_ratings_parse("input", &text, columns, &ratings, notes, err) == ML_OK;

    if (taken) {
        check_ratings(&ratings);
        analyze(&ratings);
        match(ratings.layout == ML_LAYOUT_PAIRED ? "pc"
              : input->size % 2                  ? "ccr"
                                                 : "acr",
              input, columns, notes);
    }
    ml_ratings_free(&ratings);
    ml_buffer_free(&text);
    ml_buffer_free(&option);
    return taken;
}
