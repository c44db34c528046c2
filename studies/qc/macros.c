/* Macros are pasted as text, so one may be part of a line or many lines. */
#include <stdlib.h>
#include <string.h>

#include "lib/memory.h"
#include "studies/qc/lines.h"

enum { COST_OF_A_LINE = 64 };

typedef struct {
    ml_qc_job *job;
    ml_qc_blocks macros;
    ml_names declared; /* by `var` and `for`, anywhere */
    ml_qc_bindings macro_names, declared_names;
    size_t open[ML_QC_MAX_NESTING];
    int depth, used_at;
    ml_buffer text; /* of the line being put together */
    ml_qc_line origin;
    ml_qc_lines done;
} paster;

static void find_declared(const ml_qc_lines *lines, ml_names *declared)
{
    for (size_t i = 0; i < lines->count; i++) {
        ml_qc_words words = ml_qc_split(lines->items[i].text);

        if (strcmp(words.at[0], "var") == 0 || strcmp(words.at[0], "for") == 0)
            ml_names_add(declared, words.at[1]);
        free(words.storage);
    }
}

static void bind_all(const ml_names *names, ml_qc_bindings *bindings)
{
    for (int i = 0; i < names->count; i++)
        ml_qc_bind(bindings, names->items[i], NULL);
}

static ml_status add_text(paster *p, const ml_qc_line *from, const char *text, size_t size)
{
    if (!p->text.size) p->origin = *from;
    ml_buffer_add(&p->text, text, size);
    return ml_qc_spend(p->job, from, size + 1);
}

static void end_line(paster *p)
{
    if (!p->text.size) return;
    p->job->spent += COST_OF_A_LINE;
    ml_qc_lines_add(&p->done, &p->origin, p->text.data);
    p->text.size = 0;
}

static bool is_open(const paster *p, size_t macro)
{
    for (int i = 0; i < p->depth; i++)
        if (p->open[i] == macro) return true;
    return false;
}

/* The macro that "$text" means. A variable with a longer name beats it, and so does one with the
 * same name inside that macro. */
static const ml_qc_binding *macro_at(paster *p, const char *text)
{
    const ml_qc_binding *macro = ml_qc_longest(p->job, &p->macro_names, 0, text);
    const ml_qc_binding *rival = macro ? ml_qc_longest(p->job, &p->declared_names, 0, text) : NULL;

    if (!rival || strlen(rival->name) < strlen(macro->name)) return macro;
    if (strlen(rival->name) > strlen(macro->name)) return NULL;
    return is_open(p, (size_t)(macro - p->macro_names.items)) ? NULL : macro;
}

static ml_status paste_line(paster *p, const ml_qc_line *line);

static ml_status paste_macro(paster *p, const ml_qc_line *use, const ml_qc_binding *macro)
{
    size_t number = (size_t)(macro - p->macro_names.items);
    const ml_qc_lines *body = &p->macros.bodies[number];

    if (is_open(p, number))
        return ml_qc_fail(p->job, use, "the macro \"%s\" uses itself", macro->name);
    if (p->depth == ML_QC_MAX_NESTING)
        return ml_qc_fail(p->job, use, "macros are nested more than %d deep", ML_QC_MAX_NESTING);
    ML_TRY(ml_qc_spend(p->job, use, COST_OF_A_LINE));
    p->open[p->depth++] = number;
    for (size_t i = 0; i < body->count; i++) {
        ml_qc_line line = { body->items[i].text, body->items[i].number, p->used_at };

        if (i) end_line(p);
        ML_TRY(paste_line(p, &line));
    }
    p->depth--;
    return ML_OK;
}

static ml_status paste_line(paster *p, const ml_qc_line *line)
{
    for (const char *at = line->text; *at;) {
        const ml_qc_binding *macro = *at == '$' ? macro_at(p, at + 1) : NULL;
        size_t size = 1 + (macro ? strlen(macro->name) : strcspn(at + 1, "$"));

        ML_TRY(macro ? paste_macro(p, line, macro) : add_text(p, line, at, size));
        at += size;
    }
    return ML_OK;
}

ml_status ml_qc_expand_macros(ml_qc_job *job, ml_qc_lines *lines)
{
    paster p = { .job = job };
    ml_status status;

    find_declared(lines, &p.declared);
    status = ml_qc_take_blocks(job, "macro", lines, &p.macros);
    bind_all(&p.declared, &p.declared_names);
    bind_all(&p.macros.names, &p.macro_names);
    for (size_t i = 0; i < lines->count && status == ML_OK; i++) {
        p.used_at = lines->items[i].number;
        status = paste_line(&p, &lines->items[i]);
        end_line(&p);
    }
    ml_qc_lines_free(lines);
    *lines = p.done;
    ml_buffer_free(&p.text);
    free(p.macro_names.items);
    free(p.declared_names.items);
    ml_names_free(&p.declared);
    ml_qc_blocks_free(&p.macros);
    return status;
}
