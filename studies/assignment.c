#include "studies/assignment.h"

#include <math.h>
#include <stdlib.h>

#include "lib/memory.h"

/* For each stimulus, the next one of its content, or ML_NONE. The caller frees the array. */
static int *chain_contents(const ml_study *study)
{
    int *next = ml_alloc((size_t)study->stimulus_count, sizeof(int));
    int *later = ml_alloc((size_t)study->stimulus_count * 2, sizeof(int));

    for (int i = study->stimulus_count - 1; i >= 0; i--) {
        next[i] = later[study->items[i].content_number] - 1;
        later[study->items[i].content_number] = i + 1;
    }
    free(later);
    return next;
}

static ml_status count_pairs(const ml_study *study, double *pairs, ml_error *err)
{
    int *sizes = ml_alloc((size_t)study->stimulus_count * 2, sizeof(int)), largest = 0;

    *pairs = 0;
    for (int i = 0; i < study->stimulus_count; i++) {
        int *size = &sizes[study->items[i].content_number];
        *pairs += (*size)++;
        largest = ML_MAX(largest, *size);
    }
    free(sizes);
    if (*pairs > ML_MAX_PAIRS)
        return ml_fail(err, ML_INVALID, "%.0f pairs are more than the limit of %d", *pairs,
                       ML_MAX_PAIRS);
    if (study->adaptive && largest > ML_MAX_ADAPTIVE_ITEMS)
        return ml_fail(err, ML_INVALID, "a content has %d stimuli; adaptive pairs take at most %d",
                       largest, ML_MAX_ADAPTIVE_ITEMS);
    return ML_OK;
}

ml_status ml_assignment_settle(ml_study *study, ml_error *err)
{
    double units = study->stimulus_count;

    if (study->method->showing == ML_SHOW_PAIRS) ML_TRY(count_pairs(study, &units, err));
    if (study->adaptive && !study->subset) {
        study->subset = (int)fmin(study->stimulus_count, units);
        ml_json_set(study->definition, "subset", cJSON_CreateNumber(study->subset));
    }
    if (study->subset > units)
        return ml_fail(err, ML_INVALID, "\"subset\" is %d, but there are only %.0f to choose from",
                       study->subset, units);
    const double ratings = (study->subset ? study->subset : units) * study->repetitions;
    if (ratings > ML_MAX_RUN)
        return ml_fail(
            err, ML_INVALID,
            "a run of %.0f ratings is over the limit of %d; give each rater a \"subset\"", ratings,
            ML_MAX_RUN);
    return ML_OK;
}

static void add_unit(ml_stock *stock, size_t *capacity, int item, int partner)
{
    if (stock->withdrawn[item] || (partner != ML_NONE && stock->withdrawn[partner])) return;
    stock->units = ml_grow(stock->units, capacity, (size_t)stock->count + 1, sizeof *stock->units);
    stock->units[stock->count++] = (ml_rated_unit){ .item = item, .partner = partner };
}

ml_stock ml_stock_of(const ml_study *study, bool *withdrawn)
{
    const ml_showing showing = study->method->showing;
    int *others = showing == ML_SHOW_PAIRS ? chain_contents(study) : ml_study_content_models(study);
    ml_stock stock = { 0 };
    size_t capacity = 0;

    stock.withdrawn = withdrawn ? withdrawn : ml_alloc((size_t)study->item_count, sizeof(bool));
    for (int i = 0; i < study->stimulus_count; i++) {
        if (showing != ML_SHOW_PAIRS)
            add_unit(&stock, &capacity, i, showing == ML_SHOW_ALONE ? ML_NONE : others[i]);
        else
            for (int other = others[i]; other != ML_NONE; other = others[other])
                add_unit(&stock, &capacity, i, other);
    }
    free(others);
    return stock;
}

void ml_stock_free(ml_stock *stock)
{
    free(stock->units);
    free(stock->withdrawn);
    *stock = (ml_stock){ 0 };
}

static int by_items(const void *left, const void *right)
{
    const ml_rated_unit *a = left, *b = right;
    return a->item != b->item ? a->item - b->item : a->partner - b->partner;
}

ml_rated_unit *ml_stock_find(const ml_stock *stock, int item, int partner)
{
    const ml_rated_unit key = { .item = item, .partner = partner };
    return stock->count ? bsearch(&key, stock->units, (size_t)stock->count, sizeof key, by_items)
                        : NULL;
}

double ml_stock_count(const ml_stock *stock, ml_target_kind kind, bool with_reserved)
{
    double sum = 0, least = INFINITY;

    for (const ml_rated_unit *unit = stock->units; unit < stock->units + stock->count; unit++) {
        const double votes = unit->votes + with_reserved * unit->reserved;
        sum += votes;
        least = fmin(least, votes);
    }
    return kind == ML_TARGET_VOTES ? sum : least;
}

static void shuffle(ml_rated_unit *units, int count, ml_random *random)
{
    for (int i = count - 1; i > 0; i--) {
        const int other = ml_random_below(random, i + 1);
        const ml_rated_unit kept = units[i];
        units[i] = units[other];
        units[other] = kept;
    }
}

typedef struct {
    double load;
    int place; /* breaks ties at random, as the units are shuffled */
    ml_rated_unit unit;
} candidate;

static int by_load(const void *left, const void *right)
{
    const candidate *a = left, *b = right;
    return a->load != b->load ? (a->load > b->load) - (a->load < b->load) : a->place - b->place;
}

/* The first few candidates by load, found without sorting all that are offered. */
typedef struct {
    candidate *best; /* with room for twice the wanted */
    int count, wanted;
    double bar; /* a later one must have a lower load */
} shortlist;

static void cut_short(shortlist *list)
{
    qsort(list->best, (size_t)list->count, sizeof *list->best, by_load);
    if (list->count < list->wanted) return;
    list->count = list->wanted;
    list->bar = list->best[list->count - 1].load;
}

static void offer(shortlist *list, const ml_rated_unit *units, int place)
{
    const double load = units[place].votes + units[place].reserved;

    if (load < list->bar) list->best[list->count++] = (candidate){ load, place, units[place] };
    if (list->count == 2 * list->wanted) cut_short(list);
}

/* A hidden reference is not chosen for itself: it comes with each content that a rater sees, for
 * their DMOS. Returns how many units there are then. */
static int take_least_rated(const ml_study *study, ml_rated_unit *units, int count)
{
    const bool hidden = study->method->needs_references && study->method->showing == ML_SHOW_ALONE;
    candidate *room = ml_alloc((size_t)study->subset * 3, sizeof *room);
    bool *seen = ml_alloc((size_t)study->stimulus_count * 2, sizeof *seen);
    int *sizes = ml_alloc((size_t)study->stimulus_count * 2, sizeof *sizes);
    shortlist chosen = { room, 0, study->subset, INFINITY };

    for (int i = 0; i < count && hidden; i++)
        sizes[study->items[units[i].item].content_number]++;
    for (int i = 0; i < count; i++) {
        const ml_item *item = &study->items[units[i].item];
        if (!(hidden && item->reference && sizes[item->content_number] > 1))
            offer(&chosen, units, i);
    }
    cut_short(&chosen);

    shortlist references = { room + chosen.count, 0, study->subset, INFINITY };
    for (int i = 0; i < chosen.count; i++) {
        const ml_item *item = &study->items[room[i].unit.item];
        seen[item->content_number] = !item->reference;
    }
    for (int i = 0; i < count && hidden; i++) {
        const ml_item *item = &study->items[units[i].item];
        if (item->reference && seen[item->content_number]) offer(&references, units, i);
    }
    cut_short(&references);
    const int taken = chosen.count + references.count;
    for (int i = 0; i < taken; i++)
        units[i] = room[i].unit;
    free(room);
    free(seen);
    free(sizes);
    return taken;
}

ml_rated_unit *ml_assign(const ml_study *study, const ml_stock *stock, ml_random *random,
                         int *count)
{
    ml_rated_unit *units = ml_alloc((size_t)stock->count, sizeof *units);

    for (*count = 0; *count < stock->count; ++*count)
        units[*count] = stock->units[*count];
    shuffle(units, *count, random);
    if (!study->subset || study->subset >= *count) return units;
    if (study->adaptive) ml_choose_pairs(study, units, *count, study->subset);
    *count = study->adaptive ? study->subset : take_least_rated(study, units, *count);
    shuffle(units, *count, random);
    return units;
}
