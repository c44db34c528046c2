/* Takes the definitions of lists and macros out of a script's lines. */
#include <stdlib.h>

#include "lib/memory.h"
#include "studies/qc/lines.h"

enum { MOST_BLOCKS = 10000 };

/* NULL for a block whose name is taken. */
static ml_status open_block(ml_qc_job *job, const ml_qc_line *line, ml_qc_blocks *blocks,
                            ml_qc_lines **body)
{
    ml_qc_words words = ml_qc_split(line->text);
    int known = blocks->names.count, number = ml_names_add(&blocks->names, words.at[1]);
    ml_status status = ML_OK;

    *body = NULL;
    if (number == ML_NONE) {
        status = ml_qc_fail(job, line, "\"%s\" needs a name", words.at[0]);
    } else if (number < known) {
        ml_qc_note(job->notes, "defined_twice", job->script->name, line->number,
                   "the %s \"%s\" is defined already; the first one counts", words.at[0],
                   words.at[1]);
    } else {
        blocks->bodies =
            ml_grow(blocks->bodies, &blocks->capacity, (size_t)number + 1, sizeof **body);
        *body = &blocks->bodies[number];
        **body = (ml_qc_lines){ 0 };
        if (number == MOST_BLOCKS)
            status = ml_qc_fail(job, line, "a script has at most %d %ss", MOST_BLOCKS, words.at[0]);
    }
    free(words.storage);
    return status;
}

static ml_status sort_lines(ml_qc_job *job, const char *keyword, const ml_qc_lines *lines,
                            ml_qc_blocks *blocks, ml_qc_lines *rest)
{
    const ml_qc_line *start = NULL;
    ml_qc_lines *target = rest;

    for (size_t i = 0; i < lines->count; i++) {
        const ml_qc_line *line = &lines->items[i];

        if (ml_qc_starts(line, keyword, NULL)) {
            if (start) break;
            start = line;
            ML_TRY(open_block(job, line, blocks, &target));
        } else if (ml_qc_starts(line, "end", keyword)) {
            if (!start) return ml_qc_fail(job, line, "\"end %s\" closes nothing", keyword);
            start = NULL;
            target = rest;
        } else if (target) {
            ml_qc_lines_add(target, line, line->text);
        }
    }
    if (!start) return ML_OK;
    return ml_qc_fail(job, start, "this %s is not closed; add \"end %s\"", keyword, keyword);
}

ml_status ml_qc_take_blocks(ml_qc_job *job, const char *keyword, ml_qc_lines *lines,
                            ml_qc_blocks *blocks)
{
    ml_qc_lines rest = { 0 };
    ml_status status = sort_lines(job, keyword, lines, blocks, &rest);

    ml_qc_lines_free(lines);
    *lines = rest;
    return status;
}

void ml_qc_blocks_free(ml_qc_blocks *blocks)
{
    for (int i = 0; i < blocks->names.count; i++)
        ml_qc_lines_free(&blocks->bodies[i]);
    free(blocks->bodies);
    ml_names_free(&blocks->names);
}
