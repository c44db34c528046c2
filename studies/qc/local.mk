libmoslab_a_SOURCES += \
	studies/qc/align.c studies/qc/align.h \
	studies/qc/compile.c \
	studies/qc/convert.c studies/qc/convert.h \
	studies/qc/data.c \
	studies/qc/download.c \
	studies/qc/elements.c \
	studies/qc/layout.c \
	studies/qc/lines.c studies/qc/lines.h \
	studies/qc/loops.c \
	studies/qc/macros.c \
	studies/qc/media.c \
	studies/qc/php.c studies/qc/php.h \
	studies/qc/question.c \
	studies/qc/results.h \
	studies/qc/row.c studies/qc/row.h \
	studies/qc/script.h \
	studies/qc/values.c studies/qc/values.h \
	studies/qc/votes.c
