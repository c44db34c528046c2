#include "studies/sequence.h"

#include <stdlib.h>

#include "lib/memory.h"
#include "studies/shuffle.h"

const char *const ml_phase_names[] = { "instructions",  "screen",   "page",
                                       "break",         "training", "qualification",
                                       "stabilization", "test",     "gold",
                                       "trap",          NULL };

typedef struct {
    const ml_study *study;
    const ml_stock *stock;
    const ml_names *passed;
    ml_random random;
} planner;

uint64_t ml_sequence_seed(uint64_t study_seed, int64_t number, bool simulated)
{
    ml_random random = ml_random_stream(study_seed, 2 * (uint64_t)number + simulated);
    return ml_random_bits(&random) >> 11; /* within ML_MAX_SEED */
}

static ml_step step_of(ml_phase phase, int item, int partner)
{
    return (ml_step){ phase, item, partner, ML_NONE, ML_NONE, false };
}

static void append(ml_plan *plan, ml_step step)
{
    plan->steps = ml_grow(plan->steps, &plan->capacity, (size_t)plan->count + 1, sizeof step);
    plan->steps[plan->count++] = step;
}

static void shuffle(planner *p, ml_plan *plan, int from)
{
    for (int i = plan->count - 1; i > from; i--) {
        const int other = from + ml_random_below(&p->random, i - from + 1);
        const ml_step kept = plan->steps[i];
        plan->steps[i] = plan->steps[other];
        plan->steps[other] = kept;
    }
}

static bool is_withdrawn(const planner *p, int item)
{
    return item != ML_NONE && p->stock->withdrawn[item];
}

/* In DSIS raters must know which is the original, so it is always the first. */
static bool draw_side(planner *p, bool may_swap)
{
    if (p->study->method->showing == ML_SHOW_AFTER_REFERENCE) return true;
    if (may_swap && ml_method_swaps_sides(p->study->method)) return ml_random_below(&p->random, 2);
    return p->study->method->showing == ML_SHOW_WITH_REFERENCE;
}

/* A hint may speak of A and B, so an item with one keeps its sides. */
static void add_trials(planner *p, ml_phase phase, ml_plan *plan)
{
    for (int i = 0; i < p->study->trial_count; i++) {
        const ml_trial *trial = &p->study->trials[i];
        if (trial->phase != phase || is_withdrawn(p, trial->item) ||
            is_withdrawn(p, trial->partner))
            continue;
        const bool swapped = draw_side(p, !trial->hint && phase != ML_PHASE_TRAP);
        append(plan, (ml_step){ phase, trial->item, trial->partner, ML_NONE, i, swapped });
    }
}

static void add_stabilization(planner *p, ml_plan *plan)
{
    const bool paired = p->study->method->showing == ML_SHOW_PAIRS;

    for (int item = 0; item < p->study->stimulus_count; item++) {
        if (!p->study->items[item].stabilizes) continue;
        const ml_rated_unit *chosen = NULL, *units = p->stock->units;
        for (int i = 0, seen = 0; i < p->stock->count; i++)
            if ((units[i].item == item || (paired && units[i].partner == item)) &&
                ml_random_below(&p->random, ++seen) == 0)
                chosen = &units[i];
        if (!chosen) continue;
        ml_step step = step_of(ML_PHASE_STABILIZATION, chosen->item, chosen->partner);
        step.swapped = draw_side(p, true);
        append(plan, step);
    }
}

/* Each unit goes to the side that it has had less often in the study. Where that is a tie, the side
 * evens out this rater's run: first for the two stimuli, then over all. */
static void choose_sides(planner *p, const ml_rated_unit *units, ml_step *steps, int count)
{
    int *firsts = ml_alloc((size_t)p->study->stimulus_count, sizeof(int)), swaps = 0;

    for (int tied = 0; tied <= 1; tied++) {
        for (int i = 0; i < count; i++) {
            const ml_rated_unit *unit = &units[i];
            if ((unit->lean == 0) != tied) continue;
            const int ahead = firsts[unit->item] - firsts[unit->partner];
            steps[i].swapped = !tied   ? unit->lean < 0
                               : ahead ? ahead > 0
                               : swaps ? swaps < 0
                                       : draw_side(p, true);
            const int sign = steps[i].swapped ? 1 : -1;
            firsts[unit->item] -= sign;
            firsts[unit->partner] += sign;
            swaps += sign;
        }
    }
    free(firsts);
}

static ml_plan plan_ratings(planner *p, int *warm_up)
{
    const bool swaps = ml_method_swaps_sides(p->study->method);
    ml_plan plan = { 0 };
    int count;
    ml_rated_unit *units = ml_assign(p->study, p->stock, &p->random, &count);

    add_stabilization(p, &plan);
    *warm_up = plan.count;
    ml_step *block = ml_alloc((size_t)count, sizeof *block);
    for (int i = 0; i < count; i++) {
        block[i] = step_of(ML_PHASE_TEST, units[i].item, units[i].partner);
        block[i].swapped = draw_side(p, false);
    }
    if (swaps) choose_sides(p, units, block, count);
    for (int round = 0; round < p->study->repetitions; round++) {
        for (int i = 0; i < count; i++) {
            append(&plan, block[i]);
            block[i].swapped ^= swaps;
        }
    }
    free(block);
    ml_shuffle_ratings(p->study, plan.steps, *warm_up, count, &p->random);
    free(units);
    return plan;
}

/* Each gold or trap item falls somewhere in a stretch of the test of its own. */
static ml_plan hide_checks(planner *p, const ml_plan *ratings, int warm_up)
{
    const double length = ratings->count - warm_up + 1;
    ml_plan checks = { 0 }, mixed = { 0 };
    int used = 0;

    add_trials(p, ML_PHASE_GOLD, &checks);
    add_trials(p, ML_PHASE_TRAP, &checks);
    shuffle(p, &checks, 0);
    for (int i = 0; i <= checks.count; i++) {
        const int before =
            i == checks.count
                ? ratings->count
                : warm_up + (int)((i + ml_random_unit(&p->random)) * length / checks.count);
        while (used < ML_MIN(before, ratings->count))
            append(&mixed, ratings->steps[used++]);
        if (i < checks.count) append(&mixed, checks.steps[i]);
    }
    free(checks.steps);
    return mixed;
}

static void add_page(const planner *p, int number, ml_plan *plan)
{
    const ml_page *page = &p->study->pages[number];
    ml_step step = step_of(page->once   ? ML_PHASE_QUALIFICATION
                           : page->vote ? ML_PHASE_TEST
                                        : ML_PHASE_PAGE,
                           page->stimulus, ML_NONE);

    if (page->kind == ML_PAGE_CLOSING || is_withdrawn(p, page->stimulus) ||
        (page->once && p->passed && ml_names_find(p->passed, page->once) != ML_NONE))
        return;
    step.page = number;
    append(plan, step);
}

static void add_pages_at(const planner *p, int from, int to, ml_plan *plan)
{
    for (int i = 0; i < p->study->page_count; i++)
        if (p->study->pages[i].at >= from && p->study->pages[i].at <= to) add_page(p, i, plan);
}

static void plan_shuffled(planner *p, ml_plan *plan)
{
    const ml_study *study = p->study;
    int warm_up;
    ml_plan ratings = plan_ratings(p, &warm_up), mixed = hide_checks(p, &ratings, warm_up);

    add_pages_at(p, ML_AT_START, ML_AT_START, plan);
    if (study->checks.screen_is_checked) append(plan, step_of(ML_PHASE_SCREEN, ML_NONE, ML_NONE));
    append(plan, step_of(ML_PHASE_INSTRUCTIONS, ML_NONE, ML_NONE));
    add_pages_at(p, ML_AT_INSTRUCTIONS, ML_AT_INSTRUCTIONS, plan);
    add_trials(p, ML_PHASE_TRAINING, plan);
    add_trials(p, ML_PHASE_QUALIFICATION, plan);
    add_pages_at(p, ML_AT_TRAINING, ML_AT_TRAINING, plan);
    for (int i = 0; i < mixed.count; i++) {
        if (i > 0 && study->break_every && i % study->break_every == 0)
            append(plan, step_of(ML_PHASE_BREAK, ML_NONE, ML_NONE));
        add_pages_at(p, i, i, plan);
        append(plan, mixed.steps[i]);
    }
    add_pages_at(p, mixed.count, ML_MAX_RUN, plan);
    add_pages_at(p, ML_AT_END, ML_AT_END, plan);
    free(ratings.steps);
    free(mixed.steps);
}

static void plan_as_written(planner *p, ml_plan *plan)
{
    const ml_page *pages = p->study->pages;

    if (p->study->checks.screen_is_checked)
        append(plan, step_of(ML_PHASE_SCREEN, ML_NONE, ML_NONE));
    for (int i = 0; i < p->study->page_count;) {
        const int start = plan->count, group = pages[i].group;
        while (i < p->study->page_count && pages[i].group == group)
            add_page(p, i++, plan);
        if (group) shuffle(p, plan, start);
    }
}

ml_plan ml_sequence_plan(const ml_study *study, const ml_stock *stock, const ml_names *passed,
                         uint64_t rater_seed)
{
    ml_stock fresh = stock ? (ml_stock){ 0 } : ml_stock_of(study, NULL);
    planner p = { study, stock ? stock : &fresh, passed, ml_random_stream(rater_seed, 0) };
    ml_plan plan = { 0 };

    (study->written_order ? plan_as_written : plan_shuffled)(&p, &plan);
    ml_stock_free(&fresh);
    return plan;
}

int ml_step_media_count(const ml_study *study, const ml_step *step)
{
    if (step->page != ML_NONE) return study->pages[step->page].item_count;
    return (step->item != ML_NONE) + (step->partner != ML_NONE);
}

int ml_step_medium(const ml_study *study, const ml_step *step, int place)
{
    if (step->page != ML_NONE) return study->pages[step->page].first_item + place;
    return (place == 0) == step->swapped ? step->partner : step->item;
}
