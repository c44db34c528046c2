libmoslab_a_SOURCES += \
	metrics/3dswim.c \
	metrics/block_strip.c metrics/block_strip.h \
	metrics/blur.c metrics/blur.h \
	metrics/dibrq/dibrq.c metrics/dibrq/dibrq.h \
	metrics/dibrq/levels.c \
	metrics/dibrq/match.c \
	metrics/dibrq/measure.c \
	metrics/dibrq/reduce.c \
	metrics/dsqm.c \
	metrics/fdf.c \
	metrics/input.c metrics/input.h \
	metrics/iv_psnr.c \
	metrics/kernels.c metrics/kernels.h \
	metrics/maps.c metrics/maps.h \
	metrics/metric.h \
	metrics/mp_psnr.c \
	metrics/ms_ssim.c \
	metrics/pair_list.c \
	metrics/phase.c metrics/phase.h \
	metrics/psnr.c \
	metrics/rank.c metrics/rank.h \
	metrics/registry.c \
	metrics/rows.h \
	metrics/run.c metrics/run.h metrics/run_result.c \
	metrics/scorer.c metrics/scorer.h \
	metrics/skin.c metrics/skin.h \
	metrics/ssim.c metrics/ssim.h \
	metrics/tally.c metrics/tally.h \
	metrics/vsqa.c \
	metrics/vsqa_weights.c metrics/vsqa_weights.h

x86_kernels = \
	metrics/x86/kernels.c metrics/x86/kernels.h \
	metrics/x86/match_colours.c \
	metrics/x86/phase.c \
	metrics/x86/squared_error.c \
	metrics/x86/ssim.c \
	metrics/x86/vector.h \
	metrics/x86/windows.c

# Only these objects may hold the wider instructions.
if X86_KERNELS
EXTRA_LIBRARIES = libavx2.a libavx512.a
libavx2_a_SOURCES = $(x86_kernels)
libavx2_a_CFLAGS = $(AM_CFLAGS) -mavx2 -mfma
libavx512_a_SOURCES = $(x86_kernels)
libavx512_a_CFLAGS = $(AM_CFLAGS) -mavx2 -mfma -mavx512f -mavx512bw
libmoslab_a_LIBADD += $(libavx2_a_OBJECTS) $(libavx512_a_OBJECTS)
endif
