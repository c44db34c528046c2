#include "tests/support/unit.h"

#include "src/synth/motion.h"

enum { WIDTH = 200, HEIGHT = 120, PARALLAX = 60 };

static double pattern(double x, double y)
{
    return 128 + 45 * sin(0.05 * x + 0.02 * y) + 35 * sin(0.11 * y - 0.07 * x) +
           25 * sin(0.4 * x) * cos(0.33 * y);
}

/* A floor: rows are nearer toward the bottom. */
static float shift_of(int y)
{
    return 2 + 0.1F * (float)y;
}

/* The camera has travelled by `travel` baselines and tilted by `tilt` pixels; a square in the
 * corner has gone its own way by `stray` pixels. */
static ml_warped frame(double travel, double tilt, double stray)
{
    ml_warped warped = { .view = { ml_picture_new(WIDTH, HEIGHT, 8, 1), ml_map_new(WIDTH, HEIGHT) },
                         .holes = ml_plane_new(WIDTH, HEIGHT, 8) };

    for (int y = 0; y < HEIGHT; y++) {
        for (int x = 0; x < WIDTH; x++) {
            const size_t at = ml_index(WIDTH, x, y);
            const double value = x < 60 && y < 60 ? pattern(y + stray, x)
                                                  : pattern(x + travel * shift_of(y), y + tilt);
            ml_plane_set_real(warped.view.colour.planes, at, value);
            warped.view.depth.values[at] = PARALLAX / shift_of(y);
        }
    }
    return warped;
}

static bool motion_to(ml_warped now, ml_motion *motion)
{
    ml_warped before = frame(0, 0, 0);
    ml_luma_pyramid a = ml_luma_pyramid_of(&before), b = ml_luma_pyramid_of(&now);
    const bool related = ml_motion_between(&a, &b, &now.view.depth, PARALLAX, motion);

    ml_luma_pyramid_free(&a);
    ml_luma_pyramid_free(&b);
    ml_warped_free(&before);
    ml_warped_free(&now);
    return related;
}

UNIT_TEST(near_things_move_farther)
{
    ml_motion motion;

    assert_true(motion_to(frame(0.4, -1.5, 7), &motion));
    for (int y = 10; y < HEIGHT; y += 25) {
        const ml_place was = ml_motion_back(&motion, (ml_place){ 130, (float)y }, shift_of(y));
        assert_near(was.x, 130 + 0.4 * shift_of(y), 0.1);
        assert_near(was.y, y - 1.5, 0.1);
        assert_near(ml_motion_forward(&motion, was, shift_of(y)).x, 130, 0.02);
    }
}

UNIT_TEST(a_moving_thing_is_no_moving_camera)
{
    ml_motion motion;

    assert_true(motion_to(frame(0, 0, 2), &motion));
    assert_false(motion.moves);
}

UNIT_TEST(another_picture_is_a_cut)
{
    ml_motion motion;

    assert_false(motion_to(frame(-31, 333, 50), &motion));
}

RUN_UNIT_TESTS(cmocka_unit_test(near_things_move_farther),
               cmocka_unit_test(a_moving_thing_is_no_moving_camera),
               cmocka_unit_test(another_picture_is_a_cut))
