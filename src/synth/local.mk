libmoslab_a_SOURCES += \
	src/synth/camera.c src/synth/camera.h \
	src/synth/frame_loop.c src/synth/frame_loop.h \
	src/synth/inpaint.c src/synth/inpaint.h \
	src/synth/mask.c src/synth/mask.h \
	src/synth/motion.c src/synth/motion.h \
	src/synth/outputs.c src/synth/outputs.h \
	src/synth/rectify.c src/synth/rectify.h \
	src/synth/scene.c src/synth/scene.h \
	src/synth/scene/camera_list.c \
	src/synth/scene/formats.h \
	src/synth/scene/json.c \
	src/synth/scene/load.c \
	src/synth/scene/microsoft.c \
	src/synth/scene/middlebury.c \
	src/synth/scene/track.c src/synth/scene/track.h \
	src/synth/scene/vsrs.c \
	src/synth/synth.c src/synth/synth.h \
	src/synth/warp.c src/synth/warp.h \
	src/synth/warp/blank.c src/synth/warp/blank.h \
	src/synth/warp/blend.c src/synth/warp/blend.h \
	src/synth/warp/crop.c src/synth/warp/crop.h \
	src/synth/warp/depth.h src/synth/warp/depth_filter.c src/synth/warp/depth_repair.c \
	src/synth/warp/edges.c src/synth/warp/edges.h \
	src/synth/warp/gaps.c src/synth/warp/gaps.h \
	src/synth/warp/ghosts.c src/synth/warp/ghosts.h \
	src/synth/warp/layers.c src/synth/warp/layers.h src/synth/warp/layers_store.c \
	src/synth/warp/matte.c src/synth/warp/matte.h \
	src/synth/warp/raster.c src/synth/warp/raster.h \
	src/synth/warp/settings.c src/synth/warp/settings.h \
	src/synth/warp/splat.c src/synth/warp/splat.h \
	src/synth/warp/unseen.c src/synth/warp/unseen.h \
	src/synth/writer.c src/synth/writer.h
