/* A board's outputs as a study, laid out as in Habigt's chapter 6. */
#include <stdlib.h>
#include <string.h>

#include "lib/file.h"
#include "lib/memory.h"
#include "lib/pool.h"
#include "lib/text.h"
#include "src/board/board.h"
#include "src/board/cache.h"
#include "src/board/manage.h"
#include "src/board/plan.h"
#include "src/service/inspect.h"
#include "src/service/studies.h"
#include "src/store/boards.h"

typedef struct {
    int at_case;
    const cJSON *result; /* NULL for the true view */
    const char *name, *path, *file;
    double fps, merit;
    char *medium;
    char digest[ML_DIGEST_SIZE];
} stimulus;

typedef struct {
    ml_store *store;
    const ml_board_study_request *request;
    ml_board board;
    const ml_board_column *column;
    ml_cache cache;
    bool *cases, *algorithms; /* chosen */
    stimulus *stimuli;
    size_t count;
    cJSON *notes, *definition, *uploads, *rated;
    ml_names names;
    ml_pool pool;
} design;

static ml_status choose(const char *wanted, const char *what, cJSON *const *rows, int count,
                        ml_pool *pool, bool **chosen, ml_error *err)
{
    const char **names = ml_alloc((size_t)count + 1, sizeof *names);
    char *rest = wanted ? ml_pool_format(pool, "%s", wanted) : NULL;
    ml_status status = ML_OK;

    *chosen = ml_alloc((size_t)count, sizeof **chosen);
    for (int i = 0; i < count; i++) {
        names[i] = ml_json_string(rows[i], "name");
        (*chosen)[i] = !wanted;
    }
    while (rest && status == ML_OK) {
        const char *name = ml_text_trim(strsep(&rest, ","));
        const int found = ml_text_find(name, names);
        if (found >= 0) (*chosen)[found] = true;
        if (found < 0) ml_error_unknown(err, what, name, names), status = ML_USAGE;
    }
    free(names);
    return status;
}

static const char *unused_name(design *d, const char *content, const char *condition)
{
    const int before = d->names.count;
    const char *name = ml_pool_format(&d->pool, "%s_%s", content, condition);

    for (int copy = 2; ml_names_add(&d->names, name) < before; copy++)
        name = ml_pool_format(&d->pool, "%s_%s_%d", content, condition, copy);
    return name;
}

static stimulus *add_stimulus(design *d, int c, const cJSON *result, const char *stored)
{
    stimulus *s = &d->stimuli[d->count++];
    const char *condition = result ? ml_json_string(result, "algorithm") : "reference";

    *s = (stimulus){
        .at_case = c,
        .result = result,
        .name = unused_name(d, ml_json_string(d->board.cases[c], "name"), condition),
        .path = ml_pool_format(&d->pool, "%s/%s", d->cache.root, stored + strlen("boards/")),
        .merit = result ? ml_column_merit(d->column, ml_column_value(d->column, result)) : INFINITY,
    };
    return s;
}

static int frames_of(const design *d, const stimulus *s)
{
    return (int)ml_json_number(d->board.cases[s->at_case], "frames");
}

/* The plan's, else the true view's own; one for all, so that no clip stands out. */
static double rate_of(design *d, const stimulus *reference)
{
    const cJSON *row = d->board.cases[reference->at_case];
    double fps = ml_json_number(ml_json_get(row, "definition"), "fps");

    if (frames_of(d, reference) == 1 || fps > 0) return fps;
    fps = ml_stated_rate(reference->path, frames_of(d, reference));
    if (!(fps > 0)) fps = ML_DEFAULT_FPS;
    ml_json_add_note(d->notes, "fps",
                     "%s plays at %.4g frames a second; its \"fps\" can say otherwise",
                     ml_json_string(row, "name"), fps);
    return fps;
}

static void add_case(design *d, int c, int *failed)
{
    const size_t first = d->count;
    const double fps = rate_of(
        d, add_stimulus(d, c, NULL,
                        ml_json_string(ml_json_get(d->board.cases[c], "files"), "reference")));

    for (int a = 0; a < d->board.algorithm_count; a++) {
        const cJSON *result = ml_board_result(&d->board, c, a);
        if (!d->algorithms[a]) continue;
        if (ml_json_get(result, "output"))
            add_stimulus(d, c, result, ml_json_string(result, "output"));
        else
            ++*failed;
    }
    if (d->count == first + 1) d->count = first;
    for (size_t i = first; i < d->count; i++)
        d->stimuli[i].fps = fps;
}

static ml_status list_stimuli(design *d, ml_error *err)
{
    const ml_board *board = &d->board;
    int failed = 0;

    ML_TRY(choose(d->request->cases, "case", board->cases, board->case_count, &d->pool, &d->cases,
                  err));
    ML_TRY(choose(d->request->algorithms, "algorithm", board->algorithms, board->algorithm_count,
                  &d->pool, &d->algorithms, err));
    d->stimuli = ml_alloc((size_t)board->case_count * ((size_t)board->algorithm_count + 1),
                          sizeof *d->stimuli);
    for (int c = 0; c < board->case_count; c++)
        if (d->cases[c]) add_case(d, c, &failed);
    if (failed)
        ml_json_add_note(d->notes, "failed", "%d failed result%s left out", failed,
                         failed == 1 ? " is" : "s are");
    return d->count ? ML_OK : ml_fail(err, ML_INVALID, "there is no finished output to rate");
}

static ml_status convert_media(design *d, ml_error *err)
{
    ml_status status = ML_OK;
    size_t done = 0;

#pragma omp parallel for schedule(dynamic)
    for (size_t i = 0; i < d->count; i++) {
        stimulus *s = &d->stimuli[i];
        ml_error why;
        bool going;
#pragma omp critical(board_media)
        going = status == ML_OK;
        const ml_status own = going ? ml_browser_medium(s->path, frames_of(d, s), s->fps,
                                                        d->cache.scratch, &s->medium, &why)
                                    : ML_OK;
#pragma omp critical(board_media)
        {
            if (own != ML_OK && status == ML_OK)
                status = ml_fail(err, own, "%s: %s", s->name, why.message);
            if (d->request->on_progress) d->request->on_progress(++done, d->count);
        }
    }
    return status;
}

static ml_status upload(design *d, stimulus *s, ml_error *err)
{
    ml_buffer bytes = { 0 };
    ml_status status = ml_file_read(s->medium, ML_MAX_MEDIUM_FILE, &bytes, err);

    if (status == ML_OK) status = ml_store_add_media(d->store, &bytes, s->digest, err);
    ml_buffer_free(&bytes);
    ML_TRY(status);
    const char *extension = strrchr(strrchr(s->medium, '/'), '.');
    char *file = ml_pool_format(&d->pool, "%04td-%s%s", s - d->stimuli + 1, s->name,
                                extension ? extension : "");
    for (char *at = file; (at = strpbrk(at, "/\\"));)
        *at = '-';
    s->file = file;
    cJSON_AddStringToObject(d->uploads, file, s->digest);
    return ML_OK;
}

/* The scale that stabilization is spread over: the true views lie just above the best output. */
static double top_merit(const design *d)
{
    double least = INFINITY, most = -INFINITY;

    for (size_t i = 0; i < d->count; i++) {
        if (!isfinite(d->stimuli[i].merit)) continue;
        least = fmin(least, d->stimuli[i].merit);
        most = fmax(most, d->stimuli[i].merit);
    }
    return most > least ? most + (most - least) / 10 : isfinite(most) ? most + 1 : 0;
}

static void write_stimuli(design *d)
{
    cJSON *rows = cJSON_AddArrayToObject(d->definition, "stimuli");
    const double top = top_merit(d);

    for (const stimulus *s = d->stimuli; s < d->stimuli + d->count; s++) {
        const char *content = ml_json_string(d->board.cases[s->at_case], "name");
        cJSON *row = ml_json_add_row(rows);
        cJSON_AddStringToObject(row, "name", s->name);
        cJSON_AddStringToObject(row, "file", s->file);
        cJSON_AddStringToObject(row, "content", content);
        if (!isnan(s->merit)) cJSON_AddNumberToObject(row, "quality", fmin(s->merit, top));
        if (!s->result) {
            cJSON_AddTrueToObject(row, "reference");
            continue;
        }
        cJSON_AddStringToObject(row, "condition", ml_json_string(s->result, "algorithm"));
        cJSON *origin = ml_json_add_row(d->rated);
        cJSON_AddStringToObject(origin, "name", s->name);
        cJSON_AddStringToObject(origin, "case", content);
        cJSON_AddStringToObject(origin, "digest", ml_json_string(s->result, "digest"));
        cJSON_AddStringToObject(origin, "media", s->digest);
    }
}

/* The ends of the scale: the worst output, and the true view that it should have been. */
static void write_anchors(design *d, const char *method)
{
    const stimulus *worst = NULL, *truth;
    const bool alone = ml_text_after(method, "acr"),
               german = ml_json_string(d->request->more, "language") &&
                        strcmp(ml_json_string(d->request->more, "language"), "de") == 0;
    const char *const hints[][2] = {
        { "This is an original. It shows the **best** quality that you will see.",
          "This shows about the **worst** quality that you will see." },
        { "Dies ist ein Original. Es zeigt die **beste** Qualität in diesem Test.",
          "Dies zeigt etwa die **schlechteste** Qualität in diesem Test." },
    };
    cJSON *training = cJSON_AddArrayToObject(d->definition, "training");

    for (const stimulus *s = d->stimuli; s < d->stimuli + d->count; s++)
        if (s->result && (!worst || isnan(worst->merit) || s->merit < worst->merit)) worst = s;
    for (truth = worst; truth && truth->result;)
        truth--;
    for (int end = !alone; end < 2 && truth; end++) {
        cJSON *item = ml_json_add_row(training);
        cJSON_AddStringToObject(item, "file", (end ? worst : truth)->file);
        if (!alone) cJSON_AddStringToObject(item, "against", truth->file);
        if (alone) cJSON_AddStringToObject(item, "hint", hints[german][end]);
    }
}

static ml_status write_definition(design *d, ml_error *err)
{
    const cJSON *more = d->request->more;
    const char *method = d->request->method               ? d->request->method
                         : ml_json_string(more, "method") ? ml_json_string(more, "method")
                                                          : "acr-hr";

    if (more && (!cJSON_IsObject(more) || ml_json_get(more, "stimuli")))
        return ml_fail(err, ML_INVALID,
                       "further keys of the study come as an object, without \"stimuli\"");
    cJSON_AddStringToObject(
        d->definition, "description",
        ml_pool_format(&d->pool, "The outputs of leaderboard %s", d->request->board));
    write_stimuli(d);
    write_anchors(d, method);
    ml_json_merge(d->definition, cJSON_Duplicate(more, true));
    ml_json_set(d->definition, "name", cJSON_CreateString(d->request->name));
    ml_json_set(d->definition, "method", cJSON_CreateString(method));
    return ML_OK;
}

static ml_status create(design *d, ml_error *err)
{
    const ml_study_source source = {
        .text = ml_pool_keep(&d->pool, ml_json_text(d->definition, ML_JSON_INDENTED)),
        .uploads = d->uploads,
        .store = d->store,
        .seed = d->request->seed,
    };
    ml_study_file file;
    ml_status status = ml_study_source_read(&source, &file, d->notes, err);

    /* The link first: one without its study is harmless, and the other way round is not. */
    if (status == ML_OK) status = ml_store_check_study_name(d->store, d->request->name, err);
    if (status == ML_OK)
        status = ml_store_link_board(d->store, d->request->board, d->request->name, d->rated, err);
    if (status == ML_OK) status = ml_study_create(d->store, &file, err);
    ml_study_file_free(&file);
    return status;
}

static ml_status make_study(design *d, ml_error *err)
{
    const ml_board_study_request *request = d->request;

    ML_TRY(ml_check_plain_name(request->name, err));
    ML_TRY(ml_board_load(d->store, request->board, NULL, &d->board, err));
    ML_TRY(ml_store_check_study_name(d->store, request->name, err));
    ML_TRY(ml_board_find_column(&d->board, NULL, &d->column, err));
    ML_TRY(ml_cache_open(ml_store_folder(d->store), false, &d->cache, err));
    ML_TRY(list_stimuli(d, err));
    ML_TRY(convert_media(d, err));
    for (size_t i = 0; i < d->count; i++)
        ML_TRY(upload(d, &d->stimuli[i], err));
    ML_TRY(write_definition(d, err));
    ML_TRY(create(d, err));
    const char *earlier = ml_json_string(ml_json_get(d->board.json, "study"), "name");
    if (earlier)
        ml_json_add_note(d->notes, "relinked",
                         "the board now shows this study; `--study %s` shows the earlier one",
                         earlier);
    return ML_OK;
}

ml_status ml_board_make_study(ml_store *store, const ml_board_study_request *request, cJSON *result,
                              ml_error *err)
{
    design d = { .store = store,
                 .request = request,
                 .notes = cJSON_CreateArray(),
                 .definition = cJSON_CreateObject(),
                 .uploads = cJSON_CreateObject(),
                 .rated = cJSON_CreateArray() };
    ml_status status = make_study(&d, err);

    if (status == ML_OK) status = ml_study_describe(store, request->name, result, err);
    ml_json_set(result, "notes", d.notes);
    for (size_t i = 0; i < d.count; i++)
        free(d.stimuli[i].medium);
    free(d.stimuli);
    free(d.cases);
    free(d.algorithms);
    cJSON_Delete(d.definition);
    cJSON_Delete(d.uploads);
    cJSON_Delete(d.rated);
    ml_names_free(&d.names);
    ml_pool_free(&d.pool);
    ml_cache_close(&d.cache);
    ml_board_free(&d.board);
    return status;
}
