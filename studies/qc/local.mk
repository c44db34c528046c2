libmoslab_a_SOURCES += \
	studies/qc/compile.c \
	studies/qc/convert.c studies/qc/convert.h \
	studies/qc/elements.c \
	studies/qc/lines.c studies/qc/lines.h \
	studies/qc/loops.c \
	studies/qc/macros.c \
	studies/qc/media.c \
	studies/qc/question.c \
	studies/qc/script.h \
	studies/qc/values.c studies/qc/values.h \
	studies/qc/votes.c
