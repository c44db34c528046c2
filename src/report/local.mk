libmoslab_a_SOURCES += \
	src/report/board_plots.c src/report/board_plots.h \
	src/report/board_report.c src/report/board_report.h \
	src/report/board_tables.c src/report/board_tables.h \
	src/report/board_viewer.c \
	src/report/document.c src/report/document.h \
	src/report/figures.c \
	src/report/latex.c src/report/latex.h \
	src/report/methods.c src/report/methods.h \
	src/report/plot_matrix.c \
	src/report/plot_scatter.c \
	src/report/plot_scores.c \
	src/report/plots.h \
	src/report/report.c src/report/report.h \
	src/report/svg.c src/report/svg.h \
	src/report/tables.c src/report/tables.h
