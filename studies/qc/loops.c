/* A loop's variable is replaced in the text of a line, before that is split into words. */
#include <stdlib.h>
#include <string.h>

#include "lib/memory.h"
#include "lib/text.h"
#include "studies/qc/lines.h"

enum { COST_OF_A_LINE = 128 };

typedef struct {
    ml_qc_job *job;
    const ml_qc_runner *runner;
    const ml_qc_line *lines;
    size_t *ends; /* for the line of a `for`, that of its `end for`; else 0 */
    ml_qc_blocks lists;
    ml_qc_bindings items; /* of the loops under way, the innermost last */
} unroller;

static ml_status match_ends(unroller *u, size_t count)
{
    size_t open[ML_QC_MAX_NESTING];
    int depth = 0;

    for (size_t i = 0; i < count; i++) {
        const ml_qc_line *line = &u->lines[i];

        if (ml_qc_starts(line, "for", NULL)) {
            if (depth == ML_QC_MAX_NESTING)
                return ml_qc_fail(u->job, line, "loops are nested more than %d deep", depth);
            open[depth++] = i;
        } else if (ml_qc_starts(line, "end", "for")) {
            if (!depth) return ml_qc_fail(u->job, line, "\"end for\" closes nothing");
            u->ends[open[--depth]] = i;
        }
    }
    if (!depth) return ML_OK;
    return ml_qc_fail(u->job, &u->lines[open[depth - 1]],
                      "this loop is not closed; add \"end for\"");
}

static const ml_qc_binding *item_at(unroller *u, const char *text)
{
    const ml_qc_binding *item = ml_qc_longest(u->job, &u->items, 0, text);
    const ml_qc_binding *rival = item ? ml_qc_longest(u->job, u->runner->variables, 0, text) : NULL;

    return rival && strlen(rival->name) > strlen(item->name) ? NULL : item;
}

/* Free the text of `filled` even after a failure. */
static ml_status fill_in(unroller *u, const ml_qc_line *line, ml_qc_line *filled)
{
    ml_status status = ml_qc_spend(u->job, line, COST_OF_A_LINE);
    ml_buffer text = { 0 };

    for (const char *at = line->text; *at && status == ML_OK;) {
        const ml_qc_binding *item = *at == '$' ? item_at(u, at + 1) : NULL;
        size_t used = 1 + (item ? strlen(item->name) : strcspn(at + 1, "$"));
        size_t size = item ? strlen(item->value) : used;

        ml_buffer_add(&text, item ? item->value : at, size);
        status = ml_qc_spend(u->job, line, ML_MAX(size, used));
        at += used;
    }
    *filled = *line;
    filled->text = ml_buffer_take(&text);
    ml_qc_tidy(filled->text);
    return status;
}

static ml_status run_lines(unroller *u, size_t first, size_t end);

static ml_status repeat(unroller *u, size_t start, const ml_qc_words *words)
{
    int list = ml_names_find(&u->lists.names, words->at[3]);
    ml_status status = ML_OK;

    if (words->count < 4 || !*words->at[1])
        return ml_qc_fail(u->job, &u->lines[start], "a loop is written \"for NAME in LIST\"");
    if (list == ML_NONE && !u->lists.names.count)
        return ml_qc_fail(u->job, &u->lines[start], "unknown list \"%s\"; the script has none",
                          words->at[3]);
    if (list == ML_NONE) {
        ml_error_unknown(u->job->err, "list", words->at[3], ml_names_list(&u->lists.names));
        return ml_qc_locate(u->job, &u->lines[start]);
    }
    for (size_t i = 0; i < u->lists.bodies[list].count && status == ML_OK; i++) {
        ml_qc_line item;

        status = fill_in(u, &u->lists.bodies[list].items[i], &item);
        ml_qc_bind(&u->items, words->at[1], item.text);
        if (status == ML_OK) status = run_lines(u, start + 1, u->ends[start]);
        u->items.count--;
        free(item.text);
    }
    return status;
}

static ml_status run_lines(unroller *u, size_t first, size_t end)
{
    ml_status status = ML_OK;

    for (size_t i = first; i < end && status == ML_OK; i++) {
        ml_qc_line line;

        status = fill_in(u, &u->lines[i], &line);
        if (status == ML_OK && u->ends[i]) {
            ml_qc_words words = ml_qc_split(line.text);

            status = repeat(u, i, &words);
            free(words.storage);
            i = u->ends[i];
        } else if (status == ML_OK) {
            status = u->runner->run(u->runner->context, &line);
        }
        free(line.text);
    }
    return status;
}

ml_status ml_qc_run_loops(ml_qc_job *job, ml_qc_lines *lines, const ml_qc_runner *runner)
{
    unroller u = { .job = job, .runner = runner };
    ml_status status = ml_qc_take_blocks(job, "list", lines, &u.lists);

    u.lines = lines->items;
    u.ends = ml_alloc(lines->count + 1, sizeof *u.ends);
    if (status == ML_OK) status = match_ends(&u, lines->count);
    if (status == ML_OK) status = run_lines(&u, 0, lines->count);
    free(u.ends);
    free(u.items.items);
    ml_qc_blocks_free(&u.lists);
    return status;
}
