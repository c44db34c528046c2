libmoslab_a_SOURCES += \
	src/synth/fill/fehn.c \
	src/synth/fill/filler.c src/synth/fill/filler.h \
	src/synth/fill/line.c \
	src/synth/fill/march.c src/synth/fill/march.h \
	src/synth/fill/none.c \
	src/synth/fill/registry.c \
	src/synth/fill/telea.c
