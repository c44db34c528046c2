/* The parts that plots are drawn with. Colours are Okabe and Ito's, and never the only cue. */
#ifndef ML_SRC_REPORT_SVG_H
#define ML_SRC_REPORT_SVG_H

#include <stdbool.h>

#include "lib/buffer.h"

#define ML_INK "#1c2430"
#define ML_FAINT_INK "#566070"
#define ML_GRID "#e3e7ec"
#define ML_BLUE "#0072b2"
#define ML_ORANGE "#d55e00"

enum { ML_WIDE_PLOT = 860, ML_HALF_PLOT = 420, ML_ROW_HEIGHT = 26, ML_MOST_LABELLED_ROWS = 48 };

typedef struct {
    double min, max;
    const char *label;
} ml_axis;

/* Widens the axis to hold the value, unless that is not finite. Start from ML_EMPTY_AXIS. */
void ml_axis_include(ml_axis *axis, double value);
#define ML_EMPTY_AXIS(text) ((ml_axis){ INFINITY, -INFINITY, text })

/* With some room at each end; an axis of no length gets one. */
ml_axis ml_axis_padded(ml_axis axis);

typedef struct {
    ml_buffer svg;
    double left, top, right, bottom; /* of the area inside the axes */
    ml_axis x, y;
} ml_plot;

/* An empty picture, whose area the caller sets. */
ml_plot ml_plot_begin(double width, double height, const char *title);

/* A picture with both axes drawn, and `margin` to their right. */
ml_plot ml_plot_with_axes(double width, double height, double margin, ml_axis x, ml_axis y,
                          const char *title);

/* The same with the x axis still to be drawn. */
ml_plot ml_plot_with_y_axis(double width, double height, double margin, ml_axis x, ml_axis y,
                            const char *title);

/* A picture with a labelled line for each of `count` names, and an x axis still to be drawn. */
ml_plot ml_plot_with_rows(const char *const *names, size_t count, double margin, ml_axis x,
                          const char *title);
double ml_plot_row(const ml_plot *plot, size_t row);

/* The second has ticks at whole numbers only. The third is for data that are decimal logarithms. */
void ml_plot_x_axis(ml_plot *plot);
void ml_plot_whole_x_axis(ml_plot *plot);
void ml_plot_log_x_axis(ml_plot *plot);

/* From `low` to `high` in data, at a level of the picture. Nothing for NaN. */
void ml_plot_interval(ml_plot *plot, double y, double low, double high);

/* Gives the SVG as a new string. */
char *ml_plot_end(ml_plot *plot);

/* From data to the picture; what lies outside is drawn on the edge. */
double ml_plot_x(const ml_plot *plot, double x);
double ml_plot_y(const ml_plot *plot, double y);

/* These take positions in the picture. Long text loses its middle, where names differ least. */
void ml_plot_text(ml_plot *plot, double x, double y, const char *attributes, const char *text);
double ml_label_width(const char *text);

typedef enum { ML_DOT, ML_CROSS, ML_DIAMOND } ml_mark;

/* Smaller and fainter, the more there are in `crowd`. `name` shows on hovering; may be NULL. */
void ml_plot_mark(ml_plot *plot, double x, double y, ml_mark mark, size_t crowd, const char *name);

/* y = intercept + slope x, in data, as far as it lies within the axes. Nothing for NaN. */
void ml_plot_line(ml_plot *plot, double intercept, double slope, const char *attributes);

#endif
