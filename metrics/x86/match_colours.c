/* The search of IV-PSNR, a pixel a lane. */
#include "metrics/x86/kernels.h"

typedef int32_t wholes __attribute__((vector_size(VECTOR_BYTES)));

void KERNEL(ml_match_colours)(const ml_iv_row *row, size_t first, size_t end, uint64_t sums[3])
{
    for (; first + LANES <= end; first += LANES) {
        wholes pixels[3], best[3] = { 0 }, least = (wholes)V(set1_epi32)(INT32_MAX);
        for (int c = 0; c < 3; c++)
            pixels[c] = (wholes)load_16_as_32(row->pixels[c] + first) + row->offsets[c];
        for (size_t y = 0; y < ML_IV_WINDOW; y++) {
            UNROLLED
            for (size_t x = 0; x < ML_IV_WINDOW; x++) {
                wholes squares[3];
                UNROLLED
                for (int c = 0; c < 3; c++) {
                    const wholes difference =
                        pixels[c] -
                        (wholes)load_16_as_32(row->windows[c] + y * row->stride + x + first);
                    squares[c] = difference * difference;
                }
                const wholes cost = ML_IV_LUMA_WEIGHT * squares[0] + squares[1] + squares[2];
                const wholes closer = cost < least;
                least = (wholes)V(min_epi32)((ints)cost, (ints)least);
                UNROLLED
                for (int c = 0; c < 2; c++)
                    best[c] = (squares[c] & closer) | (best[c] & ~closer);
            }
        }
        best[2] = least - ML_IV_LUMA_WEIGHT * best[0] - best[1];
        for (int c = 0; c < 3; c++) {
            uint64_t sum = 0;
            for (int lane = 0; lane < LANES; lane++)
                sum += (uint32_t)best[c][lane];
            sums[c] += sum;
        }
    }
    ml_kernels_plain.match_colours(row, first, end, sums);
}
