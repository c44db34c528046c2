/* Pictures and Y4M by their signatures. Raw YUV follows a part such as "raw yuv420p 4 2". */
#include "lib/picture/formats.h"
#include "lib/picture/sequence.h"
#include "lib/picture/yuv.h"
#include "lib/text.h"
#include "tests/fuzz/fuzz.h"

/* So that a changed chunk gets past libpng's first check. */
static void mend_checksums(ml_buffer *png)
{
    for (size_t at = 8, size; at + 12 <= png->size; at += size + 12) {
        uint8_t *chunk = (uint8_t *)png->data + at;
        uint32_t sum = UINT32_MAX;

        size = (size_t)chunk[0] << 24 | (size_t)chunk[1] << 16 | (size_t)chunk[2] << 8 | chunk[3];
        if (size > png->size - at - 12) return;
        for (size_t i = 4; i < size + 8; i++) {
            sum ^= chunk[i];
            for (int bit = 0; bit < 8; bit++)
                sum = sum >> 1 ^ (sum & 1) * 0xEDB88320U;
        }
        for (size_t i = 0; i < 4; i++)
            chunk[size + 8 + i] = (uint8_t)(~sum >> (24 - 8 * i));
    }
}

static void check_picture(const ml_picture *picture)
{
    REQUIRE(picture->channels == 1 || picture->channels == 3);
    for (const ml_plane *p = picture->planes; p < picture->planes + picture->channels; p++) {
        REQUIRE(p->width > 0 && p->height > 0 && p->bits >= 8 && p->bits <= 16);
        for (size_t i = 0; p->bits > 8 && i < ml_area(p->width, p->height); i++)
            REQUIRE(ml_plane_get(p, i) <= ml_plane_peak(p));
    }
}

static bool try_still(const ml_buffer *input, ml_error *err)
{
    ml_buffer bytes = fuzz_part(input, 0);
    ml_picture picture = { 0 };
    ml_map map = { 0 };

    if (ml_text_after(bytes.data, "\x89PNG")) mend_checksums(&bytes);
    if (ml_text_after(bytes.data, "Pf") && ml_pfm_decode(&bytes, &map, err) == ML_OK)
        ml_map_free(&map);
    const bool taken = ml_picture_decode(&bytes, 1, &picture, err) == ML_OK;
    if (taken) check_picture(&picture);
    ml_picture_free(&picture);
    ml_buffer_free(&bytes);
    return taken;
}

static bool try_sequence(const ml_reading *reading, ml_error *err)
{
    ml_sequence sequence;
    ml_frame frame = { 0 };
    bool ended = false, lifted;
    ml_status status = ml_sequence_open("frames", reading, &sequence, err);

    while (status == ML_OK &&
           (status = ml_sequence_read(&sequence, &frame, &ended, err)) == ML_OK && !ended) {
        ml_picture picture = ml_picture_of_frame(&frame);
        ml_plane mask = ml_frame_as_mask(&frame, &lifted);

        check_picture(&frame.picture);
        check_picture(&picture);
        ml_plane_free(&mask);
        ml_picture_free(&picture);
    }
    REQUIRE(status != ML_OK || (sequence.count > 0 && sequence.count == sequence.position));
    ml_frame_free(&frame);
    ml_sequence_close(&sequence);
    return status == ML_OK;
}

bool fuzz_picture(const ml_buffer *input, cJSON *notes, ml_error *err)
{
    const bool raw = ml_text_after(input->data, "raw ") != NULL;

    (void)notes;
    if (!raw && !ml_text_after(input->data, ML_Y4M_SIGNATURE)) return try_still(input, err);
    ml_buffer options = fuzz_part(input, 0);
    ml_reading reading = { 0 };
    if (raw) {
        char *rest = options.data + strlen("raw ");
        reading.pixel_format = strsep(&rest, " ");
        reading.width = 1 + (int)((rest ? strtoul(rest, &rest, 10) - 1 : 0) % 1000);
        reading.height = 1 + (int)((rest ? strtoul(rest, &rest, 10) - 1 : 0) % 1000);
    }
    fuzz_write_part("frames", input, raw);
    const bool taken = try_sequence(&reading, err);
    ml_buffer_free(&options);
    return taken;
}
