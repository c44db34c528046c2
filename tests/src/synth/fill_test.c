#include "tests/support/unit.h"

#include "lib/random.h"
#include "src/synth/fill/filler.h"
#include "src/synth/fill/march.h"

typedef struct {
    ml_picture picture;
    ml_plane holes;
    ml_map depth;
} canvas;

static canvas canvas_of(int width, int height)
{
    return (canvas){ ml_picture_new(width, height, 8, 1), ml_plane_new(width, height, 8),
                     ml_map_new(width, height) };
}

static void fill(const ml_filler *filler, canvas *c)
{
    const ml_fill_job job = { .picture = &c->picture, .holes = &c->holes, .depth = &c->depth };
    ml_error err;

    assert_int_equal(ml_fill(filler, NULL, &job, &err), ML_OK);
}

static void canvas_free(canvas *c)
{
    ml_picture_free(&c->picture);
    ml_plane_free(&c->holes);
    ml_map_free(&c->depth);
}

UNIT_TEST(line_takes_the_farther_side)
{
    /* A digit is both colour and depth; a dot is a hole. */
    static const char before[] = ".2..7.3."
                                 "........"
                                 "9..1...1";
    static const char after[] = "22777733"
                                "22777733"
                                "99911111";
    canvas c = canvas_of(8, 3);

    for (size_t i = 0; before[i]; i++) {
        ml_plane_set(before[i] == '.' ? &c.holes : c.picture.planes, i, (unsigned)before[i]);
        c.depth.values[i] = before[i] == '.' ? 0 : (float)before[i];
    }
    fill(&ml_filler_line, &c);
    assert_memory_equal(c.picture.planes->samples, after, strlen(after));
    canvas_free(&c);
}

UNIT_TEST(every_filler_fills_every_hole_and_nothing_else)
{
    ml_random random = ml_random_stream(5, 0);

    for (const ml_filler *const *filler = ml_fillers; *filler; filler++) {
        for (int round = 0; round < 60 && *filler != &ml_filler_none; round++) {
            canvas c =
                canvas_of(1 + ml_random_below(&random, 20), 1 + ml_random_below(&random, 20));
            const int area = c.holes.width * c.holes.height, kept = ml_random_below(&random, area);
            uint8_t *colours = c.picture.planes->samples, *holes = c.holes.samples;
            uint8_t *known = ml_alloc((size_t)area, 1);
            for (int i = 0; i < area; i++) {
                holes[i] = i != kept && ml_random_below(&random, 59) < round;
                colours[i] = known[i] = holes[i] ? 0 : (uint8_t)(120 + ml_random_below(&random, 9));
                c.depth.values[i] = (float)colours[i];
            }
            fill(*filler, &c);
            for (int i = 0; i < area; i++) {
                assert_in_range(colours[i], 110, 138);
                if (!holes[i]) assert_int_equal(colours[i], known[i]);
            }
            free(known);
            canvas_free(&c);
        }
    }
}

/* A weighted mean alone would leave the border at the value of its neighbours, 8 or more off. */
UNIT_TEST(telea_continues_a_slope)
{
    canvas c = canvas_of(20, 9);

    for (size_t i = 0; i < ml_area(20, 9); i++)
        ml_plane_set(i % 20 == 19 ? &c.holes : c.picture.planes, i, 8 * (unsigned)(i % 20));
    fill(&ml_filler_telea, &c);
    assert_in_range(ml_plane_get(c.picture.planes, ml_index(20, 19, 4)), 8 * 18 + 1, 8 * 19);
    canvas_free(&c);
}

/* A neighbour at distance r weighs |cos| / (r^4 + 1), by its angle to its isophote. Those of the
 * line and beside it have upright isophotes; the rest, and the two beside the hole, have none. */
UNIT_TEST(ns_follows_isophotes)
{
    const double on_line = 2 * (1.0 / 2 + 1.0 / 17 + 1.0 / 82);
    const double beside = 4 * (sqrt(0.5) / 5 + sqrt(0.8) / 26);
    const size_t centre = ml_index(11, 5, 5);
    canvas c = canvas_of(11, 11);

    for (size_t i = 0; i < ml_area(11, 11); i++)
        ml_plane_set(c.picture.planes, i, i % 11 == 5 ? 200 : 40);
    ml_plane_set(&c.holes, centre, 1);
    fill(&ml_filler_ns, &c);
    assert_near(ml_plane_get(c.picture.planes, centre),
                (200 * on_line + 40 * beside) / (on_line + beside), 0.5);
    canvas_free(&c);
}

UNIT_TEST(marching_measures_distance_from_the_edge)
{
    enum { SIDE = 61, CENTRE = 30, RADIUS = 20, REACH = 5 };
    ml_plane holes = ml_plane_new(SIDE, SIDE, 8);

    for (int i = 0; i < SIDE * SIDE; i++)
        ml_plane_set(&holes, (size_t)i,
                     hypot(i % SIDE - CENTRE, floor((double)i / SIDE) - CENTRE) < RADIUS);
    ml_march march = ml_march_from_edge(&holes, REACH);
    assert_int_equal(march.count, ml_mask_count(&holes));
    for (int i = 0; i < SIDE * SIDE; i++) {
        double inward = RADIUS - hypot(i % SIDE - CENTRE, floor((double)i / SIDE) - CENTRE);
        assert_near(march.level.values[i], fmax(inward, -REACH), 1.1);
    }
    for (size_t i = 1; i < march.count; i++)
        assert_true(march.level.values[march.order[i]] >= march.level.values[march.order[i - 1]]);
    ml_march_free(&march);
    ml_plane_free(&holes);
}

RUN_UNIT_TESTS(cmocka_unit_test(line_takes_the_farther_side),
               cmocka_unit_test(every_filler_fills_every_hole_and_nothing_else),
               cmocka_unit_test(telea_continues_a_slope), cmocka_unit_test(ns_follows_isophotes),
               cmocka_unit_test(marching_measures_distance_from_the_edge))
