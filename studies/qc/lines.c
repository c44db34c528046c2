#include "studies/qc/lines.h"

#include <stdlib.h>
#include <string.h>

#include "lib/memory.h"

#define MAX_SPENT (48 * ML_MIB)

ml_status ml_qc_locate(const ml_qc_job *job, const ml_qc_line *line)
{
    if (line->pasted_at) {
        ml_error cause = *job->err;

        ml_error_set(job->err, "%s (in a macro used on line %d)", cause.message, line->pasted_at);
    }
    ml_error_locate(job->err, "%s: line %d", job->script->name, line->number);
    return ML_INVALID;
}

ml_status ml_qc_spend(ml_qc_job *job, const ml_qc_line *line, size_t bytes)
{
    job->spent += bytes;
    if (job->spent <= MAX_SPENT) return ML_OK;
    return ml_qc_fail(
        job, line,
        "with its macros, loops, variables and includes the script grows past the limit of %zu "
        "MiB; split it into batches",
        MAX_SPENT / ML_MIB);
}

void ml_qc_tidy(char *text)
{
    char *out = text;

    for (const char *in = text; *in; in++) {
        if (*in != ' ' && *in != '\t')
            *out++ = *in;
        else if (out > text && out[-1] != ' ')
            *out++ = ' ';
    }
    if (out > text && out[-1] == ' ') out--;
    *out = '\0';
}

void ml_qc_lines_add(ml_qc_lines *lines, const ml_qc_line *line, const char *text)
{
    ml_qc_line added = { NULL, line->number, line->pasted_at };

    if (!text[strspn(text, " \t")]) return;
    added.text = ml_strdup(text);
    ml_qc_tidy(added.text);
    lines->items = ml_grow(lines->items, &lines->capacity, lines->count + 1, sizeof added);
    lines->items[lines->count++] = added;
}

void ml_qc_lines_free(ml_qc_lines *lines)
{
    for (size_t i = 0; i < lines->count; i++)
        free(lines->items[i].text);
    free(lines->items);
    *lines = (ml_qc_lines){ 0 };
}

/* Passes the quoted start of a word, if it has one, and copies its content to `*out` if asked. */
static const char *pass_quoted(const char *at, char **out)
{
    if (*at != '"') return at;
    for (at++; *at; at++) {
        if (*at == '"' && *++at != '"') break;
        if (*at == '\\' && at[1]) {
            if (out) *(*out)++ = *at;
            at++;
        }
        if (out) *(*out)++ = *at;
    }
    return at;
}

static void cut_comment(char *line)
{
    const char *at = line;

    while (*at && *at != '#') {
        at = pass_quoted(at + strspn(at, " \t"), NULL);
        at += strcspn(at, " \t#");
    }
    line[at - line] = '\0';
}

void ml_qc_lex(const char *text, ml_qc_lines *lines)
{
    char *copy = ml_strdup(text), *at = copy;

    for (ml_qc_line line = { .number = 1 }; at; line.number++) {
        char *end = strchr(at, '\n');

        if (end) *end++ = '\0';
        cut_comment(at);
        ml_qc_lines_add(lines, &line, at);
        at = end;
    }
    free(copy);
}

ml_qc_words ml_qc_split(const char *line)
{
    ml_qc_words words = { .storage = ml_alloc(strlen(line) + 1, 1) };
    char *out = words.storage;

    for (int i = 0; i < ML_QC_MAX_WORDS; i++)
        words.at[i] = "";
    for (const char *at = line; *at; at += *at == ' ') {
        if (words.count < ML_QC_MAX_WORDS) words.at[words.count] = out;
        words.count++;
        for (at = pass_quoted(at, &out); *at && *at != ' ';)
            *out++ = *at++;
        *out++ = '\0';
    }
    return words;
}

bool ml_qc_starts(const ml_qc_line *line, const char *first, const char *second)
{
    ml_qc_words words;
    bool starts;

    if (line->text[0] != first[0] && line->text[0] != '"') return false;
    words = ml_qc_split(line->text);
    starts = strcmp(words.at[0], first) == 0 && (!second || strcmp(words.at[1], second) == 0);
    free(words.storage);
    return starts;
}

void ml_qc_bind(ml_qc_bindings *bindings, const char *name, const char *value)
{
    bindings->items =
        ml_grow(bindings->items, &bindings->capacity, bindings->count + 1, sizeof *bindings->items);
    bindings->items[bindings->count++] = (ml_qc_binding){ name, value };
}

const ml_qc_binding *ml_qc_longest(ml_qc_job *job, const ml_qc_bindings *bindings, size_t first,
                                   const char *text)
{
    const ml_qc_binding *best = NULL;
    size_t best_length = 1, compared = 0;

    for (size_t i = first; i < bindings->count; i++) {
        const char *name = bindings->items[i].name;
        size_t length = 0;

        while (name[length] && name[length] == text[length])
            length++;
        compared += length + 1;
        if (name[length] || length < best_length) continue;
        best = &bindings->items[i];
        best_length = length;
    }
    job->spent += compared / 8;
    return best;
}
