libmoslab_a_SOURCES += \
	src/synth/fill/belief.c src/synth/fill/belief.h \
	src/synth/fill/best.c src/synth/fill/best.h \
	src/synth/fill/best_lines.c \
	src/synth/fill/best_match.c src/synth/fill/best_match.h \
	src/synth/fill/best_texture.c \
	src/synth/fill/canvas.c src/synth/fill/canvas.h \
	src/synth/fill/cheng.c \
	src/synth/fill/closest.c src/synth/fill/closest.h \
	src/synth/fill/criminisi.c \
	src/synth/fill/daribo.c \
	src/synth/fill/fehn.c \
	src/synth/fill/filler.c src/synth/fill/filler.h \
	src/synth/fill/front.c src/synth/fill/front.h \
	src/synth/fill/gautier.c \
	src/synth/fill/hashing.c src/synth/fill/hashing.h \
	src/synth/fill/heap.c src/synth/fill/heap.h \
	src/synth/fill/kernels.c src/synth/fill/kernels.h \
	src/synth/fill/komodakis.c \
	src/synth/fill/line.c \
	src/synth/fill/march.c src/synth/fill/march.h \
	src/synth/fill/ndjiki_nya.c src/synth/fill/ndjiki_nya.h \
	src/synth/fill/none.c \
	src/synth/fill/ns.c \
	src/synth/fill/pixels.c src/synth/fill/pixels.h \
	src/synth/fill/poisson.c src/synth/fill/poisson.h \
	src/synth/fill/registry.c \
	src/synth/fill/search.c src/synth/fill/search.h \
	src/synth/fill/shen.c \
	src/synth/fill/sprite.c \
	src/synth/fill/sprite_store.c src/synth/fill/sprite_store.h \
	src/synth/fill/telea.c \
	src/synth/fill/vs_bp.c \
	src/synth/fill/vs_csh.c \
	src/synth/fill/window.c src/synth/fill/window.h \
	src/synth/fill/xu.c

x86_kernels += src/synth/fill/x86/kernels.c
