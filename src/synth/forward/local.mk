libmoslab_a_SOURCES += \
	src/synth/forward/forward.c src/synth/forward/forward.h \
	src/synth/forward/layers.c \
	src/synth/forward/patch.c src/synth/forward/patch.h \
	src/synth/forward/stages.h \
	src/synth/forward/tiling.c
