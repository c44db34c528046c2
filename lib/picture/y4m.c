/* YUV4MPEG2: a line of tags, then for each frame a line that starts with FRAME, and its planes. */
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "lib/picture/planar.h"
#include "lib/text.h"

enum { LONGEST_LINE = 4096 };

/* Returns whether the line has its end. */
static bool read_line(ml_stream *stream, char line[LONGEST_LINE])
{
    size_t length = 0;
    char next = 0;

    while (length < LONGEST_LINE - 1 && ml_stream_read(stream, &next, 1) && next != '\n')
        line[length++] = next;
    line[length] = '\0';
    return next == '\n';
}

static bool parse_colour_space(const char *tag, ml_frame_layout *layout)
{
    char name[32];

    if (strncasecmp(tag, "mono", 4) == 0)
        snprintf(name, sizeof name, "gray%.8s", tag + 4);
    else if (strcasecmp(tag, "444alpha") == 0)
        snprintf(name, sizeof name, "yuva444p");
    else if (strlen(tag) == 3 || ml_text_is_one_of(tag, "420jpeg|420mpeg2|420paldv"))
        snprintf(name, sizeof name, "yuv%.3sp", tag);
    else if (strlen(tag) > 3 && (tag[3] == 'p' || tag[3] == 'P'))
        snprintf(name, sizeof name, "yuv%.3sp%.8s", tag, tag + 4);
    else
        return false;
    return ml_frame_layout_parse(name, layout);
}

static ml_frame_rate parse_rate(char *tag)
{
    const char *before = strsep(&tag, ":");
    int64_t frames, seconds;

    if (tag && ml_text_whole(before, 1, INT32_MAX, &frames) &&
        ml_text_whole(tag, 1, INT32_MAX, &seconds))
        return (ml_frame_rate){ (int)frames, (int)seconds };
    return (ml_frame_rate){ 0 };
}

ml_status ml_y4m_read_header(ml_stream *stream, ml_frame_layout *layout, ml_error *err)
{
    char line[LONGEST_LINE], *rest = line;
    const char *colour_space = NULL, *older_colour_space = "420";
    ml_range range = ML_RANGE_UNSTATED;
    ml_frame_rate rate = { 0 };
    int64_t width = -1, height = -1;

    if (!read_line(stream, line)) return ml_fail(err, ML_INVALID, "the Y4M header is truncated");
    while (rest) {
        char *tag = strsep(&rest, " \r");
        if (*tag == 'W' && !ml_text_whole(tag + 1, 0, INT64_MAX, &width)) width = -1;
        if (*tag == 'H' && !ml_text_whole(tag + 1, 0, INT64_MAX, &height)) height = -1;
        if (*tag == 'F') rate = parse_rate(tag + 1);
        if (*tag == 'C') colour_space = tag + 1;
        if (strncmp(tag, "XYSCSS=", 7) == 0) older_colour_space = tag + 7;
        if (strcasecmp(tag, "XCOLORRANGE=FULL") == 0) range = ML_RANGE_FULL;
        if (strcasecmp(tag, "XCOLORRANGE=LIMITED") == 0) range = ML_RANGE_LIMITED;
    }
    if (width < 0 || height < 0)
        return ml_fail(err, ML_INVALID, "the Y4M header lacks a width (W) or a height (H)");
    ML_TRY(ml_check_picture_size((double)width, (double)height, err));
    *layout = (ml_frame_layout){ .width = (int)width, .height = (int)height };
    if (!colour_space) colour_space = older_colour_space;
    if (!parse_colour_space(colour_space, layout))
        return ml_fail(err, ML_INVALID,
                       "the Y4M colour space \"%.20s\" is unknown; use mono, 420, 422 or 444, with "
                       "8 to 16 bits",
                       colour_space);
    layout->range = range;
    layout->rate = rate;
    return ML_OK;
}

ml_status ml_y4m_read(ml_stream *stream, const ml_frame_layout *layout, bool luma_only,
                      ml_frame *frame, bool *ended, ml_error *err)
{
    const int64_t start = stream->position;
    char line[LONGEST_LINE];
    const bool whole = read_line(stream, line);

    ML_TRY(ml_stream_check(stream, err));
    *ended = stream->position == start;
    if (*ended) return ML_OK;
    if (whole && strncmp(line, "FRAME", 5) == 0)
        ML_TRY(ml_planar_read(stream, layout, luma_only, frame, ended, err));
    else if (whole || !*line || strncmp(line, "FRAME", strnlen(line, 5)) != 0)
        return ml_fail(err, ML_INVALID,
                       "there is no FRAME marker at byte %lld; the file is damaged, or its frames "
                       "are not what its header says",
                       (long long)start);
    return whole && !*ended ? ML_OK
                            : ml_fail(err, ML_INVALID, "the data is truncated before the samples");
}
