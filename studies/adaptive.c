/* The pairs that would shrink the variance of the Bradley-Terry scores the most (a greedy A-optimal
 * design on the Laplace approximation of their posterior). */
#include <gsl/gsl_blas.h>
#include <gsl/gsl_linalg.h>
#include <math.h>
#include <stdlib.h>

#include "lib/memory.h"
#include "studies/assignment.h"

/* In logits; wide enough for scores that are almost always told apart. */
#define PRIOR_VARIANCE 4.0

enum { NEWTON_ROUNDS = 30 };

typedef struct {
    int size, count;
    ml_rated_unit **pairs; /* those not yet chosen */
    const int *slot;       /* by stimulus: its place in its content */
    gsl_vector *scores;
    gsl_matrix *covariance, *squared;
    int best;
    double best_gain;
} content;

static double logistic(double x)
{
    return 1 / (1 + exp(-x));
}

static double gap(const content *c, const gsl_vector *values, const ml_rated_unit *pair)
{
    return values->data[c->slot[pair->item]] - values->data[c->slot[pair->partner]];
}

/* x' M x for the x that is 1 at the pair's item and -1 at its partner. */
static double across(const content *c, const gsl_matrix *m, const ml_rated_unit *pair)
{
    const size_t a = (size_t)c->slot[pair->item], b = (size_t)c->slot[pair->partner];
    return m->data[a * m->tda + a] + m->data[b * m->tda + b] - 2 * m->data[a * m->tda + b];
}

/* Leaves the Cholesky factor of the information in `covariance`. */
static void inform(content *c, bool with_reserved, gsl_vector *gradient)
{
    gsl_matrix *information = c->covariance;

    gsl_matrix_set_identity(information);
    gsl_matrix_scale(information, 1 / PRIOR_VARIANCE);
    gsl_vector_memcpy(gradient, c->scores);
    gsl_vector_scale(gradient, -1 / PRIOR_VARIANCE);
    for (int i = 0; i < c->count; i++) {
        const ml_rated_unit *pair = c->pairs[i];
        const size_t a = (size_t)c->slot[pair->item], b = (size_t)c->slot[pair->partner];
        const double p = logistic(gap(c, c->scores, pair));
        const double weight = (pair->votes + with_reserved * pair->reserved) * p * (1 - p);
        gradient->data[a] += pair->item_wins - pair->votes * p;
        gradient->data[b] -= pair->item_wins - pair->votes * p;
        *gsl_matrix_ptr(information, a, a) += weight;
        *gsl_matrix_ptr(information, b, b) += weight;
        *gsl_matrix_ptr(information, a, b) -= weight;
        *gsl_matrix_ptr(information, b, a) -= weight;
    }
    gsl_linalg_cholesky_decomp1(information);
}

/* Votes that other raters are about to give count as information, so that raters who arrive
 * together get different pairs. */
static void estimate(content *c)
{
    const size_t size = (size_t)c->size;
    gsl_vector *step = gsl_vector_alloc(size);
    double longest = 1;

    c->scores = gsl_vector_calloc(size);
    c->covariance = gsl_matrix_alloc(size, size);
    c->squared = gsl_matrix_alloc(size, size);
    for (int round = 0; round < NEWTON_ROUNDS && longest > 1e-3; round++) {
        inform(c, false, step);
        gsl_linalg_cholesky_svx(c->covariance, step);
        longest = fabs(step->data[gsl_blas_idamax(step)]);
        gsl_blas_daxpy(1 / fmax(longest / 2, 1), step, c->scores);
    }
    inform(c, true, step);
    gsl_linalg_cholesky_invert(c->covariance);
    gsl_blas_dgemm(CblasNoTrans, CblasNoTrans, 1, c->covariance, c->covariance, 0, c->squared);
    gsl_vector_free(step);
}

/* One more vote takes this times u u' from the covariance S, where u = S x. Its information is
 * averaged over the doubt about the gap, by MacKay's approximation. */
static double shrinkage(const content *c, const ml_rated_unit *pair)
{
    const double variance = across(c, c->covariance, pair),
                 flatten = 1 / sqrt(1 + M_PI * variance / 8);
    const double p = logistic(flatten * gap(c, c->scores, pair)), weight = flatten * p * (1 - p);

    return weight / (1 + weight * variance);
}

/* Of pairs that are as good, the first wins; they come in random order. */
static void find_best(content *c)
{
    c->best_gain = -1;
    for (int i = 0; i < c->count; i++) {
        const double gain = shrinkage(c, c->pairs[i]) * across(c, c->squared, c->pairs[i]);
        if (gain <= c->best_gain * (1 + 1e-9) && i > 0) continue;
        c->best_gain = gain;
        c->best = i;
    }
}

static ml_rated_unit take_best(content *c)
{
    const ml_rated_unit pair = *c->pairs[c->best];
    const double shrink = shrinkage(c, &pair);
    gsl_vector *u = gsl_vector_alloc((size_t)c->size), *su = gsl_vector_alloc((size_t)c->size);

    gsl_matrix_get_row(u, c->covariance, (size_t)c->slot[pair.item]);
    gsl_matrix_get_row(su, c->covariance, (size_t)c->slot[pair.partner]);
    gsl_vector_sub(u, su);
    gsl_blas_dgemv(CblasNoTrans, 1, c->covariance, u, 0, su);
    const double length = gsl_blas_dnrm2(u);
    gsl_blas_dger(-shrink, su, u, c->squared);
    gsl_blas_dger(-shrink, u, su, c->squared);
    gsl_blas_dger(shrink * shrink * length * length, u, u, c->squared);
    gsl_blas_dger(-shrink, u, u, c->covariance);
    gsl_vector_free(u);
    gsl_vector_free(su);
    c->pairs[c->best] = c->pairs[--c->count];
    find_best(c);
    return pair;
}

/* In the order in which the pairs first name them. Returns how many there are. */
static int gather(const ml_study *study, ml_rated_unit *pairs, int count, int *slot,
                  content *contents)
{
    int *place = ml_alloc((size_t)study->stimulus_count, sizeof(int)), used = 0;

    for (int i = 0; i < count; i++) {
        int *own = &place[study->items[pairs[i].item].content_number];
        if (!*own) *own = ++used;
        contents[*own - 1].count++;
    }
    for (int i = 0; i < study->stimulus_count; i++)
        if (place[study->items[i].content_number])
            slot[i] = contents[place[study->items[i].content_number] - 1].size++;
    for (content *c = contents; c < contents + used; c++)
        *c = (content){ .size = c->size,
                        .slot = slot,
                        .pairs = ml_alloc((size_t)c->count, sizeof(ml_rated_unit *)) };
    for (int i = 0; i < count; i++) {
        content *c = &contents[place[study->items[pairs[i].item].content_number] - 1];
        c->pairs[c->count++] = &pairs[i];
    }
    free(place);
    return used;
}

void ml_choose_pairs(const ml_study *study, ml_rated_unit *pairs, int count, int wanted)
{
    content *contents = ml_alloc((size_t)study->stimulus_count, sizeof *contents);
    ml_rated_unit *chosen = ml_alloc((size_t)wanted, sizeof *chosen);
    int *slot = ml_alloc((size_t)study->stimulus_count, sizeof *slot);
    const content *end = contents + gather(study, pairs, count, slot, contents);

    for (content *c = contents; c < end; c++) {
        estimate(c);
        find_best(c);
    }
    for (int i = 0; i < wanted; i++) {
        content *best = contents;
        for (content *c = contents; c < end; c++)
            if (c->best_gain > best->best_gain) best = c;
        chosen[i] = take_best(best);
    }
    for (int i = 0; i < wanted; i++)
        pairs[i] = chosen[i];
    for (content *c = contents; c < end; c++) {
        free(c->pairs);
        gsl_vector_free(c->scores);
        gsl_matrix_free(c->covariance);
        gsl_matrix_free(c->squared);
    }
    free(contents);
    free(chosen);
    free(slot);
}
