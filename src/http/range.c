#include "src/http/range.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "lib/memory.h"

/* -1 without digits; too many give the largest number. */
static int64_t take_number(const char **text)
{
    char *rest;

    if (!isdigit((unsigned char)**text)) return -1;
    const int64_t number = strtoll(*text, &rest, 10);
    *text = rest;
    return number;
}

ml_byte_range ml_byte_range_of(const char *header, int64_t size)
{
    static const char unit[] = "bytes=";
    const ml_byte_range whole = { ML_BYTES_WHOLE, 0, size };

    if (!header || strncasecmp(header, unit, strlen(unit)) != 0) return whole;
    const char *at = header + strlen(unit);
    const int64_t from = take_number(&at);
    if (*at++ != '-') return whole;
    const int64_t to = take_number(&at);
    if (*at || (from < 0 && to < 0) || (to >= 0 && to < from)) return whole;

    const int64_t first = from < 0 ? ML_MAX(size - to, 0) : from;
    const int64_t last = from < 0 || to < 0 ? size - 1 : ML_MIN(to, size - 1);
    return first > last ? (ml_byte_range){ ML_BYTES_OUTSIDE, 0, 0 }
                        : (ml_byte_range){ ML_BYTES_PART, first, last - first + 1 };
}
