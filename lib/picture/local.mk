libmoslab_a_SOURCES += \
	lib/picture/bmp.c \
	lib/picture/formats.c lib/picture/formats.h \
	lib/picture/frame.c lib/picture/frame.h \
	lib/picture/jpeg.c \
	lib/picture/pfm.c \
	lib/picture/picture.c lib/picture/picture.h \
	lib/picture/planar.c lib/picture/planar.h \
	lib/picture/png.c \
	lib/picture/pnm.c \
	lib/picture/sequence.c lib/picture/sequence.h \
	lib/picture/video.c lib/picture/video.h \
	lib/picture/y4m.c \
	lib/picture/yuv.c lib/picture/yuv.h \
	lib/process.c lib/process.h \
	lib/stream.c lib/stream.h
