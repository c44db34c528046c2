libmoslab_a_SOURCES += \
	src/demo/demo.c src/demo/demo.h \
	src/demo/raycast.c src/demo/raycast.h \
	src/demo/render.c src/demo/render.h \
	src/demo/solids.c src/demo/solids.h \
	src/demo/terrace.c src/demo/terrace.h \
	src/demo/textures.c src/demo/textures.h
