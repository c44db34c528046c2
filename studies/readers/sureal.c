/* sureal's data sets: "ref_videos" name the contents, and each of "dis_videos" has its votes in
 * "os", as a list by rater or an object by name, with a list for a rater's repeats. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lib/file.h"
#include "lib/memory.h"
#include "studies/readers/sheet.h"

/* Python writes a missing vote as NaN, which is no JSON. */
static void spell_nan_as_null(ml_buffer *text)
{
    ml_buffer out = { 0 };
    bool quoted = false;

    for (const char *at = text->data; *at;) {
        const bool missing = !quoted && strncmp(at, "NaN", 3) == 0;
        const size_t length = missing ? 3 : quoted && *at == '\\' && at[1] ? 2 : 1;
        quoted ^= *at == '"';
        ml_buffer_add(&out, missing ? "null" : at, missing ? 4 : length);
        at += length;
    }
    ml_buffer_free(text);
    *text = out;
}

static ml_status add_votes(const cJSON *votes, const char *rater, int stimulus, ml_ratings *ratings,
                           ml_error *err)
{
    const cJSON *repeat;

    if (cJSON_IsArray(votes)) {
        cJSON_ArrayForEach (repeat, votes)
            ML_TRY(add_votes(repeat, rater, stimulus, ratings, err));
    } else if (*rater && cJSON_IsNumber(votes) && fabs(votes->valuedouble) <= ML_MAX_SCORE) {
        ml_ratings_add_vote(ratings, rater, stimulus, votes->valuedouble);
    } else if (!cJSON_IsNull(votes)) {
        return ml_fail(err, ML_INVALID, "the vote of rater \"%s\" is not a number", rater);
    }
    return ML_OK;
}

static ml_status read_opinions(const cJSON *opinions, int stimulus, int *list_length,
                               ml_ratings *ratings, ml_error *err)
{
    const cJSON *votes;
    int place = 0;

    if (!cJSON_IsArray(opinions) && !cJSON_IsObject(opinions))
        return ml_fail(err, ML_INVALID, "it has no votes in \"os\"");
    if (cJSON_IsArray(opinions)) {
        const int length = cJSON_GetArraySize(opinions);
        if (*list_length && length != *list_length)
            return ml_fail(
                err, ML_INVALID,
                "\"os\" lists %d raters here and %d before; write null for a missing vote", length,
                *list_length);
        *list_length = length;
    }
    cJSON_ArrayForEach (votes, opinions) {
        char *rater = votes->string ? ml_strdup(votes->string) : ml_format("s%02d", ++place);
        ml_status status = add_votes(votes, rater, stimulus, ratings, err);
        free(rater);
        ML_TRY(status);
    }
    return ML_OK;
}

/* "ref_videos" by their "content_id"; of two with one id, the last. */
typedef struct {
    ml_names ids;
    const cJSON **videos;
} reference_index;

static char *content_id_of(const cJSON *video)
{
    const double id = ml_json_number(video, "content_id");
    return isnan(id) ? NULL : ml_format("%.15g", id);
}

static reference_index index_references(const cJSON *videos)
{
    reference_index index = { .videos =
                                  ml_alloc((size_t)cJSON_GetArraySize(videos), sizeof(cJSON *)) };
    const cJSON *video;

    cJSON_ArrayForEach (video, videos) {
        char *id = content_id_of(video);
        if (id) index.videos[ml_names_add(&index.ids, id)] = video;
        free(id);
    }
    return index;
}

static ml_status add_stimulus(const cJSON *video, const reference_index *references,
                              ml_ratings *ratings, int *stimulus, ml_error *err)
{
    const char *path = ml_json_string(video, "path");

    if (!path) return ml_fail(err, ML_INVALID, "it has no \"path\"");
    char *stem = ml_path_stem(path), *id = content_id_of(video);
    const int place = ml_names_find(&references->ids, id);
    const cJSON *reference = place == ML_NONE ? NULL : references->videos[place];
    const char *source_path = ml_json_string(reference, "path"),
               *named = ml_json_string(reference, "content_name");
    /* Files in different folders may share a name. */
    const char *name = ml_names_find(&ratings->stimuli, stem) == ML_NONE ? stem : path;
    ml_status status =
        ml_names_find(&ratings->stimuli, name) != ML_NONE
            ? ml_fail(err, ML_INVALID, "\"%s\" is listed more than once", path)
            : ml_ratings_add_stimulus(ratings, name, named ? named : id, NULL,
                                      source_path && strcmp(source_path, path) == 0, stimulus, err);
    free(stem);
    free(id);
    return status;
}

static ml_status read_videos(const cJSON *set, const reference_index *references,
                             ml_ratings *ratings, ml_error *err)
{
    const cJSON *videos = ml_json_get(set, "dis_videos"), *video;
    int index = 0, list_length = 0, stimulus = 0;

    if (!cJSON_IsArray(videos))
        return ml_fail(err, ML_INVALID,
                       "ratings in JSON must be a sureal data set, with \"dis_videos\"");
    cJSON_ArrayForEach (video, videos) {
        if (add_stimulus(video, references, ratings, &stimulus, err) != ML_OK ||
            read_opinions(ml_json_get(video, "os"), stimulus, &list_length, ratings, err) !=
                ML_OK) {
            ml_error_locate(err, "dis_videos[%d]", index);
            return ML_INVALID;
        }
        index++;
    }
    return ratings->vote_count ? ML_OK : ml_fail(err, ML_INVALID, "it has no votes");
}

ml_status ml_read_sureal(const char *path, ml_buffer *text, ml_ratings *ratings, ml_error *err)
{
    cJSON *set;

    ratings->layout = ML_LAYOUT_SUREAL;
    if (strstr(text->data, "NaN")) spell_nan_as_null(text);
    ml_status status = ml_json_parse_input(text->data, text->size, &set, err);
    reference_index references = index_references(ml_json_get(set, "ref_videos"));
    if (status == ML_OK) status = read_videos(set, &references, ratings, err);
    if (status != ML_OK) ml_error_locate(err, "%s", path);
    ml_names_free(&references.ids);
    free(references.videos);
    cJSON_Delete(set);
    return status;
}
