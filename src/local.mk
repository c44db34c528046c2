libmoslab_a_SOURCES += src/assets.c src/assets.h

include src/board/local.mk
include src/cli/local.mk
include src/demo/local.mk
include src/http/local.mk
include src/report/local.mk
include src/service/local.mk
include src/store/local.mk
include src/synth/local.mk
include src/synth/fill/local.mk
include src/synth/forward/local.mk
include src/synth/restore/local.mk
