#include "studies/qc/align.h"

#include <stdlib.h>
#include <string.h>

#include "lib/memory.h"
#include "lib/names.h"

enum { MOST_COMMAS = 200, MOST_COMMAS_IN_A_LABEL = 4, MOST_STATES = 1 << 24 };

typedef struct {
    const ml_qc_download_row *row;
    const char **cells;
    int steps, count, commas;
    int *needed;        /* by step: the cells that a finished row must still have */
    signed char *known; /* by step and cell: whether the rest fits; 0 until asked */
} aligner;

bool ml_qc_is_typed(const ml_qc_download_row *row, int step)
{
    const ml_qc_layout *layout = &row->layouts->steps[step];

    return row->place < layout->count && layout->slots[row->place].meaning == ML_QC_TEXT;
}

/* Labels and file names may hold commas too. */
static int most_cells(const aligner *a, int step)
{
    const ml_qc_layout *layout = &a->row->layouts->steps[step];

    if (layout->step == ML_NONE && !layout->count) return 0;
    if (a->row->place >= layout->count || layout->slots[a->row->place].meaning == ML_QC_KEY)
        return 1;
    return 1 +
           (ml_qc_is_typed(a->row, step) ? a->commas : ML_MIN(a->commas, MOST_COMMAS_IN_A_LABEL));
}

static int fewest_cells(const aligner *a, int step)
{
    return a->row->layouts->steps[step].step != ML_NONE;
}

/* A spreadsheet drops the empty cells at the end of a row. */
static char *join(const aligner *a, int first, int count)
{
    ml_buffer text = { 0 };

    for (int i = first; i < first + count && i < a->count; i++)
        ml_buffer_printf(&text, "%s%s", i > first ? "," : "", a->cells[i]);
    return ml_buffer_take(&text);
}

static bool may_be_blank(const aligner *a, int step)
{
    const ml_qc_layout *layout = &a->row->layouts->steps[step];
    const size_t place = a->row->place;

    return place < layout->count && (layout->unchecked || ml_qc_is_typed(a->row, step) ||
                                     layout->slots[place].meaning == ML_QC_BAND);
}

static bool fits_here(const aligner *a, int step, int cell, int taken)
{
    const ml_qc_layout *layout = &a->row->layouts->steps[step];
    const size_t place = a->row->place;
    char *text;
    bool fits;

    if (!taken || ml_qc_is_typed(a->row, step)) return true;
    if (cell >= a->count && !may_be_blank(a, step)) return false;
    text = join(a, cell, taken);
    fits = ml_qc_read_cell(layout, place, text, NULL, &(unsigned){ 0 });
    /* Anything passes for a slider's label, so only a known one may swallow a comma. */
    if (taken > 1 && layout->slots[place].meaning == ML_QC_BAND) {
        const cJSON *label;

        fits = false;
        cJSON_ArrayForEach (label, layout->slots[place].labels)
            fits = fits || strcmp(label->valuestring, text) == 0;
    }
    free(text);
    return fits;
}

static bool can_take(aligner *a, int step, int cell, int taken);

static bool rest_fits(aligner *a, int step, int cell)
{
    signed char *known;

    if (cell == a->count && (!a->row->finished || step == a->steps)) return true;
    if (step == a->steps || a->count - cell < a->needed[step]) return false;
    known = &a->known[(size_t)step * (size_t)(a->count + 1) + (size_t)cell];
    for (int taken = fewest_cells(a, step); !*known && taken <= most_cells(a, step); taken++)
        if (can_take(a, step, cell, taken)) *known = 1;
    if (!*known) *known = -1;
    return *known > 0;
}

static bool can_take(aligner *a, int step, int cell, int taken)
{
    if (taken > 1 && cell + taken > a->count) return false;
    return fits_here(a, step, cell, taken) &&
           rest_fits(a, step + 1, ML_MIN(cell + taken, a->count));
}

/* Follows the way that takes the most cells as early as it can, or the fewest. */
static void follow(aligner *a, bool greedy, cJSON *texts)
{
    for (int step = 0, cell = 0; step < a->steps && (cell < a->count || a->row->finished); step++) {
        int taken = greedy ? most_cells(a, step) : fewest_cells(a, step);
        char *text;

        while (!can_take(a, step, cell, taken))
            taken += greedy ? -1 : 1;
        text = join(a, cell, taken);
        cJSON_AddItemToArray(texts, taken ? cJSON_CreateString(text) : cJSON_CreateNull());
        free(text);
        cell = ML_MIN(cell + taken, a->count);
    }
}

/* Steps that ask nothing may differ. */
static bool give_same_answers(const aligner *a, const cJSON *one, const cJSON *other)
{
    one = one->child;
    other = other->child;
    for (int step = 0; one || other; step++) {
        const ml_qc_layout *layout = &a->row->layouts->steps[step];

        if (a->row->place < layout->count && layout->slots[a->row->place].field &&
            !cJSON_Compare(one, other, true))
            return false;
        one = one ? one->next : NULL;
        other = other ? other->next : NULL;
    }
    return true;
}

static ml_qc_fit align_with(aligner *a, int commas, cJSON *texts)
{
    ml_qc_fit fit = ML_QC_MISFIT;

    a->commas = commas;
    a->known = ml_alloc((size_t)a->steps * (size_t)(a->count + 1) + 1, 1);
    if (rest_fits(a, 0, 0)) {
        cJSON *greedy = cJSON_CreateArray();

        follow(a, false, texts);
        follow(a, true, greedy);
        fit = !give_same_answers(a, texts, greedy) ? ML_QC_AMBIGUOUS
              : commas                             ? ML_QC_REJOINED
                                                   : ML_QC_ALIGNED;
        cJSON_Delete(greedy);
    }
    free(a->known);
    return fit;
}

ml_qc_fit ml_qc_align(const ml_qc_download_row *row, cJSON *texts)
{
    /* The last step has no button, so it has no cell. */
    aligner a = { .row = row,
                  .steps = row->layouts->count - 1,
                  .count = cJSON_GetArraySize(row->cells) };
    const cJSON *cell;
    ml_qc_fit fit;
    int count = 0;

    if ((size_t)a.steps * (size_t)a.count > MOST_STATES) return ML_QC_MISFIT;
    a.cells = ml_alloc((size_t)a.count + 1, sizeof *a.cells);
    cJSON_ArrayForEach (cell, row->cells)
        a.cells[count++] = cell->valuestring;
    a.needed = ml_alloc((size_t)a.steps + 1, sizeof *a.needed);
    for (int step = a.steps - 1; step >= 0 && row->finished; step--)
        a.needed[step] = a.needed[step + 1] + (fewest_cells(&a, step) && !may_be_blank(&a, step));
    fit = align_with(&a, 0, texts);
    if (fit == ML_QC_MISFIT && a.count) fit = align_with(&a, ML_MIN(a.count, MOST_COMMAS), texts);
    free((void *)a.cells);
    free(a.needed);
    return fit;
}
