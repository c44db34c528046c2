#include "lib/picture/yuv.h"

#include <stdlib.h>

#include "lib/memory.h"

ml_picture ml_picture_of_frame(const ml_frame *frame)
{
    const ml_plane *first = frame->picture.planes;
    const int width = first->width;
    const bool stretch =
        frame->is_yuv && frame->picture.channels == 1 && frame->range != ML_RANGE_FULL;
    const double step = (double)(1 << (first->bits - 8));
    const double black = stretch ? 16 * step : 0;
    const double gain = stretch ? ml_plane_peak(first) / (219 * step) : 1;
    ml_picture picture = ml_picture_new(width, first->height, first->bits, frame->picture.channels);
    float *row = ml_alloc(ml_area(width, 3), sizeof *row);
    float *const rgb[3] = { row, row + ml_area(width, 1), row + ml_area(width, 2) };

    for (int y = 0; y < first->height; y++) {
        ml_frame_rgb_row(frame, y, rgb);
        for (int c = 0; c < picture.channels; c++)
            for (int x = 0; x < width; x++)
                ml_plane_set_real(&picture.planes[c], ml_index(width, x, y),
                                  (row[ml_index(width, x, c)] - black) * gain);
    }
    free(row);
    return picture;
}

/* The mean of Y, Cb or Cr over a block, as far as it lies within the picture. */
static double component(const ml_picture *picture, int index, ml_block block)
{
    static const double matrix[3][3] = { { 0.299, 0.587, 0.114 },
                                         { -0.168736, -0.331264, 0.5 },
                                         { 0.5, -0.418688, -0.081312 } };
    const ml_plane *planes = picture->planes;
    double sum = 0;
    int count = 0;

    for (int y = block.top; y < ML_MIN(block.top + block.height, planes->height); y++)
        for (int x = block.left; x < ML_MIN(block.left + block.width, planes->width); x++, count++)
            for (int c = 0; c < 3; c++)
                sum += matrix[index][c] * ml_plane_get(&planes[picture->channels == 3 ? c : 0],
                                                       ml_index(planes->width, x, y));
    return sum / count;
}

void ml_planar_encode(const ml_picture *picture, const ml_frame_layout *layout, ml_buffer *bytes)
{
    const double peak = (1 << layout->bits) - 1, gain = peak / ml_plane_peak(picture->planes);
    uint8_t *row = ml_alloc((size_t)layout->width, 2);

    for (int index = 0; index < layout->channels; index++) {
        const int across = index ? 1 << layout->shift_x : 1;
        const int down = index ? 1 << layout->shift_y : 1;
        for (int y = 0; y < layout->height; y += down) {
            size_t size = 0;
            for (int x = 0; x < layout->width; x += across) {
                const double value =
                    gain * component(picture, index, (ml_block){ x, y, across, down }) +
                    (index ? (peak + 1) / 2 : 0);
                const unsigned sample = (unsigned)ML_CLAMP(value + 0.5, 0, peak);
                row[size++] = (uint8_t)sample;
                if (layout->bits > 8) row[size++] = (uint8_t)(sample >> 8);
            }
            ml_buffer_add(bytes, row, size);
        }
    }
    free(row);
}

void ml_y4m_encode_header(const ml_frame_layout *layout, ml_buffer *bytes)
{
    static const char *const sampling[3][3] = { { "444", "440", "" },
                                                { "422", "420", "" },
                                                { "411", "", "410" } };
    const bool grey = layout->channels == 1;
    const ml_frame_rate rate = layout->rate.frames ? layout->rate : (ml_frame_rate){ 25, 1 };

    ml_buffer_printf(bytes, ML_Y4M_SIGNATURE " W%d H%d F%d:%d Ip A1:1 C%s", layout->width,
                     layout->height, rate.frames, rate.seconds,
                     grey ? "mono" : sampling[layout->shift_x][layout->shift_y]);
    if (layout->bits > 8) ml_buffer_printf(bytes, "%s%d", grey ? "" : "p", layout->bits);
    ml_buffer_printf(bytes, " XCOLORRANGE=%s\n",
                     layout->range == ML_RANGE_FULL ? "FULL" : "LIMITED");
}
