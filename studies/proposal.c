/* The rules are in docs/studies.md. */
#include "studies/proposal.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "lib/memory.h"
#include "lib/names.h"
#include "lib/text.h"

#define REFERENCE_WORDS                                                                            \
    "ref|refs|reference|references|refimgs|orig|original|originals|src|source|sources|gt|truth|"   \
    "pristine|hrc00"
#define TRAINING_FOLDERS "training|practice"
#define SOLE_CONTENT "picture"

enum { MAX_WORDS = 32 };

typedef struct {
    const char *file;
    char *name;
    int word_count;
    int starts[MAX_WORDS], ends[MAX_WORDS];
    char *content, *condition; /* NULL until known */
    bool reference;
} entry;

typedef struct {
    entry *entries;
    int count;
    ml_names keys;   /* of the references' contents */
    int *references; /* the entry of each key */
} draft;

/* A minus sign is part of its number, as in shift_-1. */
static bool separates(const char *name, int at)
{
    if (name[at] == '-' && at && strchr("_ ", name[at - 1]))
        return !isdigit((unsigned char)name[at + 1]);
    return strchr("_- ", name[at]) != NULL;
}

static void split(entry *e)
{
    for (int at = 0; e->name[at]; at++) {
        if (separates(e->name, at)) continue;
        const bool continues = e->word_count && e->ends[e->word_count - 1] == at;
        if (!continues && e->word_count < MAX_WORDS) e->starts[e->word_count++] = at;
        e->ends[e->word_count - 1] = at + 1;
    }
}

/* The words from `from` up to but not including `to`, as they are written. */
static char *span(const entry *e, int from, int to)
{
    if (from >= to) return ml_strdup("");
    return ml_format("%.*s", e->ends[to - 1] - e->starts[from], e->name + e->starts[from]);
}

/* The same without letter case, or the kind of separator. */
static char *key_of(const entry *e, int from, int to)
{
    ml_buffer words = { 0 };

    ml_buffer_puts(&words, "/");
    for (int i = from; i < to; i++)
        ml_buffer_printf(&words, "%.*s/", e->ends[i] - e->starts[i], e->name + e->starts[i]);
    char *key = ml_text_folded(words.data);
    ml_buffer_free(&words);
    return key;
}

static int number_of(ml_names *keys, const entry *e, int from, int to, bool add)
{
    char *key = key_of(e, from, to);
    const int number = add ? ml_names_add(keys, key) : ml_names_find(keys, key);

    free(key);
    return number;
}

/* The words before `from` and from `to` on; NULL if there are none. */
static char *outside(const entry *e, int from, int to)
{
    char *before = span(e, 0, from), *after = span(e, to, e->word_count);
    char *joined =
        *before || *after ? ml_format("%s%s%s", before, *before && *after ? "_" : "", after) : NULL;

    free(before);
    free(after);
    return joined;
}

/* How much of the paths is folders that all of them lie in. */
static size_t shared_folders(const draft *d)
{
    const char *first = d->entries->file;
    size_t length = strlen(first);

    for (int i = 0; i < d->count; i++)
        while (length &&
               (first[length - 1] != '/' || strncmp(first, d->entries[i].file, length) != 0))
            length--;
    return length;
}

static char *name_of(const char *path, bool with_extension)
{
    char *name = ml_strdup(*path ? path : "_"), *dot = strrchr(name, '.');

    if (dot && dot != name && !strchr(dot, '/')) *dot = with_extension ? '_' : '\0';
    for (char *slash = name; (slash = strchr(slash, '/'));)
        *slash = '_';
    return name;
}

static void name_entries(const draft *d)
{
    const size_t skipped = shared_folders(d);
    int *numbers = ml_alloc((size_t)d->count, sizeof *numbers),
        *uses = ml_alloc((size_t)d->count, sizeof *uses);
    ml_names stems = { 0 };

    for (int i = 0; i < d->count; i++) {
        char *stem = name_of(d->entries[i].file + skipped, false);
        numbers[i] = ml_names_add(&stems, stem);
        uses[numbers[i]]++;
        free(stem);
    }
    for (int i = 0; i < d->count; i++) {
        d->entries[i].name = name_of(d->entries[i].file + skipped, uses[numbers[i]] > 1);
        split(&d->entries[i]);
    }
    ml_names_free(&stems);
    free(numbers);
    free(uses);
}

static bool is_reference_word(const entry *e, int word)
{
    char *text = span(e, word, word + 1);
    const bool is = ml_text_is_one_of(text, REFERENCE_WORDS);

    free(text);
    return is;
}

static void add_reference(draft *d, entry *e, int from, int to)
{
    const int known = d->keys.count;

    if (number_of(&d->keys, e, from, to, true) != known) return;
    d->references[known] = (int)(e - d->entries);
    e->reference = true;
    e->content = from < to ? span(e, from, to) : ml_strdup(SOLE_CONTENT);
}

/* A word that every name has in that place, as in src_01_blur, marks nothing. */
static void find_marked_references(draft *d, bool at_end)
{
    int marked = 0;

    for (const entry *e = d->entries; e < d->entries + d->count; e++)
        marked += e->word_count && is_reference_word(e, at_end ? e->word_count - 1 : 0);
    for (entry *e = d->entries; marked < d->count && e < d->entries + d->count; e++)
        if (e->word_count && is_reference_word(e, at_end ? e->word_count - 1 : 0))
            add_reference(d, e, !at_end, e->word_count - at_end);
}

/* As art is for art_blur; but only if that accounts for every file. */
static void find_bare_references(draft *d)
{
    int *stems = ml_alloc((size_t)d->count, sizeof *stems),
        *children = ml_alloc((size_t)d->count, sizeof *children);
    ml_names wholes = { 0 };
    bool all = true;

    for (int i = 0; i < d->count; i++)
        number_of(&wholes, &d->entries[i], 0, d->entries[i].word_count, true);
    for (int i = 0; i < d->count && wholes.count == d->count; i++) {
        stems[i] = ML_NONE;
        for (int to = ML_MIN(1, d->entries[i].word_count); stems[i] == ML_NONE; to++)
            stems[i] = number_of(&wholes, &d->entries[i], 0, to, false);
        children[stems[i]] += stems[i] != i;
    }
    for (int i = 0; i < d->count; i++)
        all = all && children[stems[i]];
    for (int i = 0; i < d->count && all; i++)
        if (stems[i] == i) add_reference(d, &d->entries[i], 0, d->entries[i].word_count);
    ml_names_free(&wholes);
    free(stems);
    free(children);
}

/* The longest run of words that is a reference's content. */
static void attach(draft *d, entry *e)
{
    for (int length = e->word_count; length >= 0; length--)
        for (int from = 0; from + length <= e->word_count; from++) {
            const int key = number_of(&d->keys, e, from, from + length, false);
            if (key == ML_NONE) continue;
            e->content = ml_strdup(d->entries[d->references[key]].content);
            e->condition = outside(e, from, from + length);
            return;
        }
}

/* A positive place counts words from the start, a negative one from the end. */
static int cut_of(const entry *e, int place)
{
    const int cut = place > 0 ? place : e->word_count + place;
    return cut > 0 && cut < e->word_count ? cut : ML_NONE;
}

/* Cutting there gives a table of heads by tails; this is the share of its cells that have a file.
 * A table of one row or column is always full, so it counts for less than any other. */
static double fullness(const draft *d, int place)
{
    ml_names heads = { 0 }, tails = { 0 };
    int cut_count = 0;

    for (const entry *e = d->entries; e < d->entries + d->count; e++) {
        const int cut = cut_of(e, place);
        if (cut == ML_NONE) break;
        number_of(&heads, e, 0, cut, true);
        number_of(&tails, e, cut, e->word_count, true);
        cut_count++;
    }
    const bool repeats = heads.count < d->count && tails.count < d->count;
    double share = 0;
    if (cut_count == d->count && repeats)
        share = 1 + d->count / ((double)heads.count * tails.count);
    else if (cut_count == d->count && (heads.count == 1 || tails.count == 1))
        share = 1;
    ml_names_free(&heads);
    ml_names_free(&tails);
    return share;
}

/* Spelled as in the first file that has it. */
static char *label(ml_names *keys, const char **spellings, const entry *e, int from, int to)
{
    const int number = number_of(keys, e, from, to, true);
    char *text = spellings[number] ? ml_strdup(spellings[number]) : span(e, from, to);

    spellings[number] = text;
    return text;
}

static bool cut_all(const draft *d, bool condition_first)
{
    const char **spellings = (const char **)ml_alloc(2 * (size_t)d->count, sizeof *spellings);
    ml_names keys = { 0 };
    double best = 0;
    int chosen = 0;

    for (int words = 1; words < d->entries->word_count; words++)
        for (int sign = 1; sign >= -1; sign -= 2) {
            const int place = (condition_first ? -sign : sign) * words;
            const double share = fullness(d, place);
            if (share > best) chosen = place;
            best = ML_MAX(best, share);
        }
    for (entry *e = d->entries; chosen && e < d->entries + d->count; e++) {
        const int cut = cut_of(e, chosen);
        *(condition_first ? &e->condition : &e->content) = label(&keys, spellings, e, 0, cut);
        *(condition_first ? &e->content : &e->condition) =
            label(&keys, spellings, e, cut, e->word_count);
    }
    ml_names_free(&keys);
    free((void *)spellings);
    return chosen != 0;
}

static void label_entries(draft *d, bool condition_first, cJSON *notes)
{
    name_entries(d);
    find_marked_references(d, true);
    if (!d->keys.count) find_marked_references(d, false);
    if (!d->keys.count) find_bare_references(d);
    for (entry *e = d->entries; d->keys.count && e < d->entries + d->count; e++)
        if (!e->reference) attach(d, e);
    if (!d->keys.count && cut_all(d, condition_first))
        ml_json_add_note(notes, "order_assumed",
                         "no reference shows which part of a name is the content: %s is taken as "
                         "content \"%s\" in condition \"%s\"",
                         d->entries->file, d->entries->content, d->entries->condition);
}

static void add_stimuli(const draft *d, cJSON *stimuli, cJSON *notes)
{
    const char *example = NULL;
    int unlabelled = 0;

    for (const entry *e = d->entries; e < d->entries + d->count; e++) {
        cJSON *row = ml_json_add_row(stimuli);
        cJSON_AddStringToObject(row, "name", e->name);
        cJSON_AddStringToObject(row, "file", e->file);
        if (e->content) cJSON_AddStringToObject(row, "content", e->content);
        if (e->condition) cJSON_AddStringToObject(row, "condition", e->condition);
        if (e->reference) cJSON_AddTrueToObject(row, "reference");
        if (!e->reference && !e->condition && unlabelled++ == 0) example = e->file;
    }
    if (unlabelled)
        ml_json_add_note(notes, "unlabelled", "files whose name gives no condition: %d, such as %s",
                         unlabelled, example);
}

static bool is_training(const char *file)
{
    char *folder = ml_format("%.*s", (int)strcspn(file, "/"), file);
    const bool is = strchr(file, '/') && ml_text_is_one_of(folder, TRAINING_FOLDERS);

    free(folder);
    return is;
}

void ml_study_propose(char *const *files, int count, bool condition_first, cJSON *definition,
                      cJSON *notes)
{
    draft d = { .entries = ml_alloc((size_t)count, sizeof *d.entries),
                .references = ml_alloc((size_t)count, sizeof *d.references) };
    cJSON *stimuli = cJSON_AddArrayToObject(definition, "stimuli"), *training = NULL;

    for (int i = 0; i < count; i++) {
        if (!is_training(files[i])) {
            d.entries[d.count++].file = files[i];
            continue;
        }
        if (!training) training = cJSON_AddArrayToObject(definition, "training");
        cJSON_AddStringToObject(ml_json_add_row(training), "file", files[i]);
    }
    if (d.count) label_entries(&d, condition_first, notes);
    add_stimuli(&d, stimuli, notes);
    for (entry *e = d.entries; e < d.entries + d.count; e++) {
        free(e->name);
        free(e->content);
        free(e->condition);
    }
    ml_names_free(&d.keys);
    free(d.entries);
    free(d.references);
}
