#include "src/synth/fill/poisson.h"

#include <math.h>
#include <stdlib.h>

#include "lib/memory.h"

enum { LEFT, UP, RIGHT, DOWN, SIDES };

/* Unknowns are numbered from 1, row by row. Number 0 stands for none, and is 0 in every vector. */
typedef struct {
    int pixel;
    int next[SIDES];
    float diagonal, inverse_pivot;
} unknown;

typedef struct {
    unknown *unknowns;
    int count;
    ml_colour *residual, *smoothed, *direction;
} equations;

static ml_colour wanted_change(const ml_poisson *problem, int side, int at, int neighbour)
{
    const ml_colour *field = side == LEFT || side == RIGHT ? problem->across : problem->down;

    return !field ? (ml_colour){ 0 } : side >= RIGHT ? field[at] : -field[neighbour];
}

static void add_equation(const ml_poisson *problem, const ml_colour *pixels, const int *numbers,
                         int x, int y, equations *system)
{
    const int at = y * problem->width + x;
    const int steps[SIDES] = { -1, -problem->width, 1, problem->width };
    const bool inside[SIDES] = { x > 0, y > 0, x + 1 < problem->width, y + 1 < problem->height };
    unknown *u = &system->unknowns[numbers[at]];
    ml_colour residual = { 0 };

    u->pixel = at;
    for (int side = 0; side < SIDES; side++) {
        const int neighbour = at + steps[side];
        if (!inside[side]) continue;
        const ml_colour change = pixels[neighbour] - pixels[at];
        if (problem->depth_edge > 0 && fabsf(change[ML_NEARNESS]) > problem->depth_edge) continue;
        u->next[side] = numbers[neighbour];
        u->diagonal++;
        residual += change - wanted_change(problem, side, at, neighbour);
    }
    residual[ML_NEARNESS] = 0;
    system->residual[numbers[at]] = residual;
}

static void factorize(equations *system)
{
    /* Nearly all of the fill-in that is dropped goes to the diagonal. */
    const float kept = 0.97F;

    for (unknown *u = system->unknowns + 1; u <= system->unknowns + system->count; u++) {
        const unknown *left = &system->unknowns[u->next[LEFT]],
                      *up = &system->unknowns[u->next[UP]];
        const float pivot = u->diagonal - left->inverse_pivot * (left->next[DOWN] ? 1 + kept : 1) -
                            up->inverse_pivot * (up->next[RIGHT] ? 1 + kept : 1);
        u->inverse_pivot = 1 / (pivot > u->diagonal / 4 ? pivot : fmaxf(u->diagonal, 1));
    }
}

/* Solves the factors for the residual, and returns the product of the two. */
static double precondition(equations *system)
{
    ml_colour *z = system->smoothed;
    double product = 0;

    for (int i = 1; i <= system->count; i++) {
        const unknown *u = &system->unknowns[i];
        z[i] = (system->residual[i] + z[u->next[UP]] + z[u->next[LEFT]]) * u->inverse_pivot;
    }
    for (int i = system->count; i >= 1; i--) {
        const unknown *u = &system->unknowns[i];
        z[i] += (z[u->next[DOWN]] + z[u->next[RIGHT]]) * u->inverse_pivot;
        product += ml_colour_dot(z[i], system->residual[i]);
    }
    return product;
}

/* The three colours are taken as one system, which has the same spectrum. */
static void iterate(equations *system, int most_rounds, ml_colour *pixels)
{
    const double enough = 1e-6 * system->count;
    ml_colour *p = system->direction, *image = system->smoothed;
    double previous = INFINITY;

    for (int round = 0; round < most_rounds; round++) {
        const double product = precondition(system);
        double curvature = 0;
        if (product < enough) return;
        for (int i = 1; i <= system->count; i++)
            p[i] = system->smoothed[i] + (float)(product / previous) * p[i];
        for (int i = 1; i <= system->count; i++) {
            const int *next = system->unknowns[i].next;
            image[i] = system->unknowns[i].diagonal * p[i] -
                       (p[next[LEFT]] + p[next[RIGHT]] + p[next[UP]] + p[next[DOWN]]);
            curvature += ml_colour_dot(p[i], image[i]);
        }
        if (curvature <= 0) return;
        const float stride = (float)(product / curvature);
        for (int i = 1; i <= system->count; i++) {
            pixels[system->unknowns[i].pixel] += stride * p[i];
            system->residual[i] -= stride * image[i];
        }
        previous = product;
    }
}

void ml_poisson_solve(const ml_poisson *problem, ml_colour *pixels)
{
    const size_t area = ml_area(problem->width, problem->height);
    int *numbers = ml_alloc(area, sizeof *numbers);
    equations system = { 0 };

    for (size_t at = 0; at < area; at++)
        if (problem->roles[at] == ML_FREE) numbers[at] = ++system.count;

    const size_t length = (size_t)system.count + 1;
    system.unknowns = ml_alloc(length, sizeof *system.unknowns);
    system.residual = ml_alloc(3 * length, sizeof(ml_colour));
    system.smoothed = system.residual + length;
    system.direction = system.smoothed + length;
    for (int y = 0; y < problem->height; y++)
        for (int x = 0; x < problem->width; x++)
            if (numbers[ml_index(problem->width, x, y)])
                add_equation(problem, pixels, numbers, x, y, &system);
    factorize(&system);
    iterate(&system, problem->width + problem->height, pixels);
    for (int i = 1; i <= system.count; i++) {
        ml_colour *pixel = &pixels[system.unknowns[i].pixel];
        for (int c = 0; c < 3; c++)
            (*pixel)[c] = ML_CLAMP((*pixel)[c], 0, 255);
    }
    free(system.residual);
    free(system.unknowns);
    free(numbers);
}
