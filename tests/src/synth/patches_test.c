/* What the exemplar fillers share, against its definitions. */
#include "tests/support/unit.h"

#include <gsl/gsl_sort.h>

#include "src/synth/fill/hashing.h"
#include "src/synth/fill/poisson.h"
#include "src/synth/fill/search.h"
#include "src/synth/fill/sprite_store.h"

static ml_colour *noise(int width, int height, ml_random *random)
{
    ml_colour *pixels = ml_raster_new(width, height).pixels;

    for (size_t at = 0; at < ml_area(width, height); at++)
        for (int c = 0; c < 4; c++)
            pixels[at][c] = (float)ml_random_below(random, 256);
    return pixels;
}

enum { ROW = 70, CELLS = 400, TERMS = 5 };

/* Round 0 has the largest differences that a kernel must bear. */
static void scramble(ml_cell *cells, int largest, int round, ml_random *random)
{
    for (int i = 0; i < CELLS; i++) {
        const int extreme = i < CELLS / 2 ? largest : 0;
        cells[i] = (ml_cell){ (int16_t)(round ? ml_random_below(random, 300) : extreme),
                              (int16_t)(round ? ml_random_below(random, 300) : extreme) };
    }
}

static void compare_rows(const ml_patch_kernels *fast, int n, ml_random *random)
{
    const ml_patch_kernels *twins[2] = { ml_patch_kernels_for(ML_CPU_PLAIN), fast };
    ml_cell cells[CELLS];
    ml_tap taps[TERMS * ML_TAPS_OF_TERM];
    ml_term terms[TERMS];
    uint8_t ranks[ROW + ML_KERNEL_SLACK];
    float costs[2][ROW + ML_KERNEL_SLACK], sums[2][ROW + ML_KERNEL_SLACK];
    const ml_query query = { taps, terms, .term_count = n % (TERMS + 1), .absolute = n % 4 == 1,
                             .nearest = 200 };
    bool lowered[2];

    scramble(cells, ML_MAX_CELL, n % 5, random);
    for (size_t i = 0; i < ML_COUNT(taps); i++)
        taps[i] = (ml_tap){ ml_random_below(random, 100), cells[CELLS - 1 - i] };
    for (int i = 0; i < TERMS; i++)
        terms[i] = (ml_term){ 1 + ml_random_below(random, ML_TAPS_OF_TERM),
                              1e-4F * (float)ml_random_unit(random) };
    for (size_t i = 0; i < sizeof ranks; i++) {
        ranks[i] = (uint8_t)ml_random_below(random, 256);
        sums[0][i] = sums[1][i] = (float)(TERMS * ml_random_unit(random)) * (float)(n % 3);
        costs[0][i] = costs[1][i] = n % 3 ? (float)ml_random_below(random, 40) : INFINITY;
    }
    for (int k = 0; k < 2; k++) {
        lowered[k] = twins[k]->lower(cells + 1, ranks, n, &query, 2, costs[k]);
        twins[k]->likeness(cells + 1, n, &query, sums[k]);
    }
    assert_int_equal(lowered[0], lowered[1]);
    assert_memory_equal(costs[0], costs[1], sizeof costs[0]);
    assert_memory_equal(sums[0], sums[1], sizeof sums[0]);

    /* With a stride of 0 one row serves as all. */
    const int width = 1 + n % 64, height = n % 5 ? 1 + n % 7 : 64;
    const size_t stride = n % 5 ? 9 : 0;
    scramble(cells, 4095, n % 5, random);
    assert_near(fast->distance(cells, cells + CELLS / 2, stride, 65, width, height),
                twins[0]->distance(cells, cells + CELLS / 2, stride, 65, width, height), 0);
}

static void compare_level(ml_cpu_level level)
{
    ml_random random = ml_random_stream(1, level);

    if (ml_cpu_detect() < level) skip();
    for (int round = 0; round < 10; round++)
        for (int n = 0; n <= ROW; n++)
            compare_rows(ml_patch_kernels_for(level), n, &random);
}

UNIT_TEST(avx2_matches_plain)
{
    compare_level(ML_CPU_AVX2);
}

UNIT_TEST(avx512_matches_plain)
{
    compare_level(ML_CPU_AVX512);
}

UNIT_TEST(likeness_is_a_gaussian)
{
    ml_cell cells[100] = { 0 };
    float sums[100] = { 0 };
    const ml_query query = { &(ml_tap){ 0 }, &(ml_term){ 1, 0.004F }, .term_count = 1 };

    for (int i = 0; i < 100; i++)
        cells[i].first = (int16_t)i;
    ml_patch_kernels_for(ML_CPU_PLAIN)->likeness(cells, 100, &query, sums);
    for (int i = 0; i < 100; i++)
        assert_near(sums[i] / exp2(-0.004 * i * i), 1, 1.0 / 300);
}

/* Infinite if the source has an unknown pixel. */
static double cost_by_definition(const ml_canvas *canvas, size_t patch, size_t source)
{
    double cost = 0;

    ML_EACH_STEP (step, canvas) {
        const ml_colour gap = canvas->pixels[patch + step] - canvas->pixels[source + step];
        if (canvas->unknown[source + step]) return INFINITY;
        if (!canvas->unknown[patch + step]) cost += ml_colour_dot(gap, gap) + 4 * gap[3] * gap[3];
    }
    return cost;
}

UNIT_TEST(the_search_finds_the_best_patches)
{
    enum { WIDTH = 75, HEIGHT = 40, SIDE = 5, WANTED = 4 };
    static double costs[WIDTH * HEIGHT];
    ml_random random = ml_random_stream(2, 0);
    uint8_t unknown[WIDTH * HEIGHT];

    for (size_t at = 0; at < sizeof unknown; at++)
        unknown[at] = ml_random_below(&random, 30) == 0;
    ml_canvas canvas = ml_canvas_new(WIDTH, HEIGHT, noise(WIDTH, HEIGHT, &random), unknown,
                                     (ml_patch_style){ .side = SIDE, .depth_gain = 2 });
    ml_query query = ml_query_new(&canvas);
    assert_true(ml_canvas_rank(&canvas));
    for (int round = 0; round < 20; round++) {
        const int x = ml_random_below(&random, WIDTH), y = ml_random_below(&random, HEIGHT);
        const size_t patch = ml_canvas_patch_at(&canvas, x, y);
        size_t count = 0;
        for (int top = 0; top <= HEIGHT - SIDE; top++)
            for (int left = 0; left <= WIDTH - SIDE; left++)
                costs[count++] = cost_by_definition(&canvas, patch, ml_index(WIDTH, left, top));
        gsl_sort(costs, 1, count);
        ml_query_clear(&query);
        ml_query_add_patch(&query, &canvas, patch, false, ML_COLOUR_AND_DEPTH, 1);
        const ml_matches found = ml_search(&canvas, &query, x, y, ML_WHOLE_PICTURE, WANTED);
        assert_int_equal(found.count, WANTED);
        for (int k = 0; k < WANTED; k++) {
            assert_near(found.best[k].cost, costs[k], 1);
            assert_near(cost_by_definition(&canvas, patch, found.best[k].patch), costs[k], 1);
        }
    }
    ml_query_free(&query);
    ml_canvas_free(&canvas);
}

/* The values of sRGB's red, and of white, as colour tables give them. */
UNIT_TEST(lab_cells_are_cielab)
{
    ml_canvas canvas =
        ml_canvas_new(2, 1, ml_raster_new(2, 1).pixels, NULL, (ml_patch_style){ .lab = true });
    const double step = 2.55 * ML_CELL_STEPS,
                 expected[2][3] = { { 53.24, 80.09, 67.20 }, { 100, 0, 0 } };

    ml_canvas_put(&canvas, 0, (ml_colour){ 255, 0, 0 });
    ml_canvas_put(&canvas, 1, (ml_colour){ 255, 255, 255 });
    for (size_t at = 0; at < 2; at++) {
        assert_near(canvas.cells[at].first / step, expected[at][0], 0.15);
        assert_near(canvas.cells[at].second / step, expected[at][1], 0.15);
        assert_near(canvas.cells[canvas.area + at].first / step, expected[at][2], 0.15);
    }
    ml_canvas_free(&canvas);
}

UNIT_TEST(poisson_restores_a_picture_from_its_gradients)
{
    enum { WIDTH = 60, AREA = WIDTH * 50 };
    static ml_colour across[AREA], down[AREA], pixels[AREA];
    ml_random random = ml_random_stream(3, 0);
    ml_colour *truth = noise(WIDTH, AREA / WIDTH, &random);
    uint8_t roles[AREA];

    for (int at = 0; at < AREA; at++) {
        roles[at] = at % WIDTH < 5 || at == AREA / 2 + 30 ? ML_FIXED : ML_FREE;
        pixels[at] = roles[at] == ML_FIXED ? truth[at] : (ml_colour){ 0 };
        across[at] = truth[(at + 1) % AREA] - truth[at];
        down[at] = truth[(at + WIDTH) % AREA] - truth[at];
    }
    ml_poisson_solve(&(ml_poisson){ WIDTH, AREA / WIDTH, roles, across, down, 0 }, pixels);
    for (int at = 0; at < AREA; at++)
        assert_near(ml_colour_distance2(pixels[at], truth[at]), 0, 0.01);
    free(truth);
}

UNIT_TEST(projections_are_those_of_walsh_kernels)
{
    static const char *const walsh[3] = { "++++++++", "++++----", "++----++" };
    ml_random random = ml_random_stream(4, 0);
    ml_colour *pixels = noise(11, 8, &random), projections[ML_WALSH_KERNELS];

    ml_walsh_project(pixels, 11, projections);
    for (int k = 0; k < ML_WALSH_KERNELS; k++) {
        double sum = 0;
        for (int y = 0; y < 8; y++)
            for (int x = 0; x < 8; x++)
                sum += (walsh[k / 3][y] == walsh[k % 3][x] ? 1.0 : -1.0) * pixels[y * 11 + x][1];
        assert_near(projections[k][1], sum / 64, 1e-4);
    }
    free(pixels);
}

UNIT_TEST(two_means_finds_both_layers)
{
    const int histogram[256] = { [10] = 3, [30] = 1, [110] = 1, [120] = 8, [220] = 1 };
    float far, near;

    ml_two_means(histogram, &far, &near);
    assert_near(far, (3 * 10 + 30) / 4.0, 1e-4);
    assert_near(near, (110 + 8 * 120 + 220) / 10.0, 1e-4);
}

RUN_UNIT_TESTS(cmocka_unit_test(avx2_matches_plain), cmocka_unit_test(avx512_matches_plain),
               cmocka_unit_test(likeness_is_a_gaussian),
               cmocka_unit_test(the_search_finds_the_best_patches),
               cmocka_unit_test(lab_cells_are_cielab),
               cmocka_unit_test(poisson_restores_a_picture_from_its_gradients),
               cmocka_unit_test(projections_are_those_of_walsh_kernels),
               cmocka_unit_test(two_means_finds_both_layers))
