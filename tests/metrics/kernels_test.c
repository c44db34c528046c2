/* Each vector kernel against its plain twin, and the twin against the formula. */
#include "tests/support/unit.h"

#include "lib/picture/picture.h"
#include "lib/random.h"
#include "metrics/kernels.h"

#define SSIM_TOLERANCE 2e-5 /* of a mean, between instruction sets */

static const ml_kernels *kernels_or_skip(void **state)
{
    const ml_cpu_level level = *(const ml_cpu_level *)*state;

    if (ml_cpu_detect() < level) skip();
    return ml_kernels_for(level);
}

static void squared_error_matches_at_every_length(void **state)
{
    enum { MOST = 200 };
    const ml_kernels *fast = kernels_or_skip(state), *plain = &ml_kernels_plain;
    uint16_t a16[MOST + 1], b16[MOST + 1];
    uint8_t a8[MOST + 1], b8[MOST + 1], mask[MOST + 1];
    ml_random random = ml_random_stream(1, 0);

    for (int i = 0; i <= MOST; i++) {
        a8[i] = (uint8_t)(a16[i] = (uint16_t)ml_random_bits(&random));
        b8[i] = (uint8_t)(b16[i] = (uint16_t)ml_random_bits(&random));
        mask[i] = (uint8_t)(ml_random_below(&random, 2) * ml_random_below(&random, 256));
    }
    for (size_t n = 0; n <= MOST; n++) {
        for (int masked = 0; masked <= 1; masked++) {
            const uint8_t *chosen = masked ? mask + 1 : NULL;
            assert_int_equal(fast->squared_error_8(a8 + 1, b8 + 1, chosen, n),
                             plain->squared_error_8(a8 + 1, b8 + 1, chosen, n));
            assert_int_equal(fast->squared_error_16(a16 + 1, b16 + 1, chosen, n),
                             plain->squared_error_16(a16 + 1, b16 + 1, chosen, n));
        }
    }
}

static void squared_error_does_not_overflow(void **state)
{
    const ml_kernels *kernels = kernels_or_skip(state);
    const size_t n = 5000001;
    void *black = ml_alloc(n, 2), *white = memset(ml_alloc(n, 2), 0xFF, 2 * n);

    assert_int_equal(kernels->squared_error_8(black, white, NULL, n), n * 255 * 255);
    assert_int_equal(kernels->squared_error_16(black, white, NULL, n), n * 65535 * 65535);
    assert_int_equal(kernels->squared_error_16(white, black, NULL, n), n * 65535 * 65535);
    free(black);
    free(white);
}

typedef enum { NOISE, NEAR_COPY, FLAT_BRIGHT, FLAT_APART, BLACK_HOLE, NEGATIVE, PATTERNS } pattern;

static void paint(pattern kind, ml_plane *reference, ml_plane *test, ml_random *random)
{
    const double peak = ml_plane_peak(reference);

    for (size_t i = 0; i < ml_area(reference->width, reference->height); i++) {
        const double any = ml_random_unit(random) * peak, other = ml_random_unit(random) * peak;
        const bool left = (int)(i % (size_t)reference->width) < reference->width / 2;
        const double pairs[PATTERNS][2] = { [NOISE] = { any, other },
                                            [NEAR_COPY] = { any, any + 0.02 * other },
                                            [FLAT_BRIGHT] = { peak, peak - 1 },
                                            [FLAT_APART] = { peak, 0.45 * peak },
                                            [BLACK_HOLE] = { 0.9 * peak, left ? 0 : 0.9 * peak },
                                            [NEGATIVE] = { any, peak - any } };
        ml_plane_set_real(reference, i, pairs[kind][0]);
        ml_plane_set_real(test, i, pairs[kind][1]);
    }
}

static ml_ssim_tile tile_over(const ml_plane *reference, const ml_plane *test)
{
    const double peak = ml_plane_peak(reference);
    ml_ssim_tile tile = { reference->samples,
                          test->samples,
                          (size_t)reference->width,
                          reference->bits / 8,
                          reference->width - 10,
                          reference->height - 10,
                          pow(0.01 * peak, 2),
                          pow(0.03 * peak, 2),
                          false,
                          { 0 } };
    double total = 0;

    for (int d = -5; d <= 5; d++)
        total += exp(-d * d / 4.5);
    for (int d = 0; d <= 5; d++)
        tile.weights[d] = exp(-d * d / 4.5) / total;
    return tile;
}

/* Equation 13 of the paper, with the moments of its equations 14 to 16. */
static double literal_ssim(const ml_ssim_tile *tile, int left, int top)
{
    double mean[2] = { 0 }, variance[2] = { 0 }, covariance = 0;

    for (int pass = 0; pass < 2; pass++) {
        for (int i = 0; i < 121; i++) {
            const size_t at = ml_index((int)tile->stride, left + i % 11, top + i / 11);
            const double weight = tile->weights[abs(i % 11 - 5)] * tile->weights[abs(i / 11 - 5)];
            const double x = ml_ssim_sample(tile, tile->reference, at),
                         y = ml_ssim_sample(tile, tile->test, at);
            if (pass == 0) {
                mean[0] += weight * x;
                mean[1] += weight * y;
            } else {
                variance[0] += weight * (x - mean[0]) * (x - mean[0]);
                variance[1] += weight * (y - mean[1]) * (y - mean[1]);
                covariance += weight * (x - mean[0]) * (y - mean[1]);
            }
        }
    }
    return (2 * mean[0] * mean[1] + tile->c1) * (2 * covariance + tile->c2) /
           ((mean[0] * mean[0] + mean[1] * mean[1] + tile->c1) *
            (variance[0] + variance[1] + tile->c2));
}

static void check_ssim(const ml_kernels *kernels, const ml_ssim_tile *tile)
{
    static float map[ML_SSIM_TILE * ML_SSIM_TILE];
    const double area = tile->width * tile->height, sum = kernels->ssim_sum(tile, map);
    const bool plain = kernels == &ml_kernels_plain;
    double literal_sum = 0;

    for (int y = 0; y < tile->height; y++) {
        for (int x = 0; x < tile->width; x++) {
            double expected = literal_ssim(tile, x, y);
            assert_near(map[y * ML_SSIM_TILE + x], expected, plain ? 1e-7 : 1e-4);
            assert_true(map[y * ML_SSIM_TILE + x] <= 1);
            literal_sum += expected;
        }
    }
    assert_near(sum / area, literal_sum / area, plain ? 1e-10 : SSIM_TOLERANCE);
    assert_near(sum / area, ml_kernels_plain.ssim_sum(tile, NULL) / area, SSIM_TOLERANCE);
    assert_near(kernels->ssim_sum(tile, NULL), sum, 0);
}

static void ssim_follows_the_formula(void **state)
{
    static const int sizes[][2] = { { 1, 1 },  { 2, 3 },   { 6, 2 },   { 7, 14 },   { 16, 1 },
                                    { 17, 5 }, { 55, 13 }, { 127, 2 }, { 128, 25 }, { 3, 128 } };
    const ml_kernels *kernels = kernels_or_skip(state);
    ml_random random = ml_random_stream(3, 0);

    for (int round = 0; round < (int)ML_COUNT(sizes) * PATTERNS * 2; round++) {
        const int *size = sizes[round / 2 / PATTERNS], bits = round % 2 ? 16 : 8;
        ml_plane reference = ml_plane_new(size[0] + 10, size[1] + 10, bits);
        ml_plane test = ml_plane_new(size[0] + 10, size[1] + 10, bits);
        ml_ssim_tile tile = tile_over(&reference, &test);

        paint((pattern)(round / 2 % PATTERNS), &reference, &test, &random);
        check_ssim(kernels, &tile);
        tile.test = tile.reference;
        assert_near(kernels->ssim_sum(&tile, NULL), size[0] * size[1], 0);
        ml_plane_free(&reference);
        ml_plane_free(&test);
    }
}

static float *random_floats(size_t count, double low, double high, ml_random *random)
{
    float *values = ml_alloc(count, sizeof *values);
    for (size_t i = 0; i < count; i++)
        values[i] = (float)(low + (high - low) * ml_random_unit(random));
    return values;
}

static void weighted_sums_match_bit_for_bit(void **state)
{
    const ml_kernels *twins[] = { kernels_or_skip(state), &ml_kernels_plain };
    ml_random random = ml_random_stream(4, 0);

    for (size_t n = 1; n <= 200; n++) {
        const size_t side = 3 + n % 4 * 2, stride = n + side - 1;
        float *in = random_floats(stride * side, 0, 65535, &random);
        float *weights = random_floats(side * side, 0, 1, &random), *out[2];
        for (int k = 0; k < 2; k++) {
            out[k] = ml_alloc(5 * n, sizeof(float));
            twins[k]->convolve(in, 1, weights, (int)side, out[k], n);
            twins[k]->convolve(in, stride, weights, (int)side, out[k] + n, n);
            twins[k]->window_contrast(in, stride, weights, (int)side, out[k] + 2 * n, n);
            twins[k]->filter_spectrum(in, in + 1, in + 2, out[k] + 3 * n, n);
        }
        assert_memory_equal(out[0], out[1], 5 * n * sizeof(float));
        free(in);
        free(weights);
        free(out[0]);
        free(out[1]);
    }
}

static void phase_congruency_matches(void **state)
{
    enum { MOST = 70 };
    const ml_kernels *fast = kernels_or_skip(state);
    ml_random random = ml_random_stream(5, 0);
    double total = 0;

    for (size_t n = 1; n <= MOST; n++) {
        const double size = n % 5 ? pow(10, (double)(n % 5) - 3) : 0;
        float *z = random_floats(2 * n * ML_MAX_PHASE_SCALES, -size / 4, size, &random);
        float got[MOST], expected[MOST];
        ml_phase_responses in = { .scales = 2 + (int)(n % 7),
                                  .noise = (float)size / 8,
                                  .cutoff = 0.5F,
                                  .gain = (float)(n % 26) };
        for (size_t s = 0; s < ML_MAX_PHASE_SCALES; s++)
            in.responses[s] = z + 2 * n * s;
        fast->phase_congruency(&in, got, 0, n);
        ml_kernels_plain.phase_congruency(&in, expected, 0, n);
        for (size_t i = 0; i < n; i++) {
            assert_near(got[i], expected[i], 2e-6);
            total += expected[i];
        }
        free(z);
    }
    assert_true(total > 100);
}

static void colour_matches_are_the_same(void **state)
{
    enum { MOST = 70, STRIDE = MOST + ML_IV_WINDOW - 1, SAMPLES = (ML_IV_WINDOW + 1) * STRIDE };
    const ml_kernels *fast = kernels_or_skip(state);
    ml_random random = ml_random_stream(6, 0);
    uint16_t samples[3][SAMPLES];

    for (size_t n = 1; n <= MOST; n++) {
        /* Few values make many ties; then any values, and the two extremes. */
        const int peak = (1 << ML_IV_VECTOR_BITS) - 1, values = n % 3 == 1 ? 4 : peak + 1;
        ml_iv_row row = { .stride = STRIDE, .offsets = { n % 3 ? -1 : peak / 100 + 1, 0, 2 } };
        uint64_t got[3] = { 1, 2, 3 }, expected[3] = { 1, 2, 3 };
        for (int c = 0; c < 3; c++) {
            for (int i = 0; i < SAMPLES; i++)
                samples[c][i] =
                    (uint16_t)(n % 3 ? ml_random_below(&random, values) : peak * (i < STRIDE));
            row.pixels[c] = samples[c];
            row.windows[c] = samples[c] + STRIDE;
        }
        fast->match_colours(&row, 0, n, got);
        ml_kernels_plain.match_colours(&row, 0, n, expected);
        assert_memory_equal(got, expected, sizeof got);
    }
}

static ml_cpu_level plain = ML_CPU_PLAIN, avx2 = ML_CPU_AVX2, avx512 = ML_CPU_AVX512;

#define AT(level, test)                                                                            \
    {                                                                                              \
#test " (" #level ")", test, NULL, NULL, &(level)                                          \
    }

RUN_UNIT_TESTS(AT(avx2, colour_matches_are_the_same), AT(avx512, colour_matches_are_the_same),
               AT(avx2, weighted_sums_match_bit_for_bit),
               AT(avx512, weighted_sums_match_bit_for_bit), AT(avx2, phase_congruency_matches),
               AT(avx512, phase_congruency_matches),
               AT(avx2, squared_error_matches_at_every_length),
               AT(avx512, squared_error_matches_at_every_length),
               AT(plain, squared_error_does_not_overflow),
               AT(avx2, squared_error_does_not_overflow),
               AT(avx512, squared_error_does_not_overflow), AT(plain, ssim_follows_the_formula),
               AT(avx2, ssim_follows_the_formula), AT(avx512, ssim_follows_the_formula))
