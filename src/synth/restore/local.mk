libmoslab_a_SOURCES += \
	src/synth/ellipse.h \
	src/synth/restore/canny.c \
	src/synth/restore/files.c src/synth/restore/files.h \
	src/synth/restore/lark.c \
	src/synth/restore/plane.h \
	src/synth/restore/quadtree.c \
	src/synth/restore/residual.c \
	src/synth/restore/restore.c src/synth/restore/restore.h \
	src/synth/restore/stages.h \
	src/synth/restore/survey.c
