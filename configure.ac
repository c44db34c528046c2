AC_INIT([moslab], [1.0.0])
AC_CONFIG_SRCDIR([src/main.c])
AC_CONFIG_AUX_DIR([build-aux/automake])
AC_CONFIG_HEADERS([config.h])
AM_INIT_AUTOMAKE([foreign subdir-objects tar-ustar -Wall -Wno-portability])
AM_SILENT_RULES([yes])

AC_PROG_CC
AM_PROG_AR
AC_PROG_RANLIB
AC_OPENMP
dnl Without threads, the loops that are marked for vectors should still get them.
AS_IF([test -z "$OPENMP_CFLAGS"], [OPENMP_CFLAGS='-fopenmp-simd -Wno-unknown-pragmas'])

PKG_CHECK_MODULES([DEPS], [libmicrohttpd >= 0.9.75 sqlite3 >= 3.38 libpng gsl libcjson libsodium libcmark
  libutf8proc libjpeg fftw3f gumbo libzip expat gnutls])
PKG_CHECK_MODULES([CMOCKA], [cmocka], [have_cmocka=yes], [have_cmocka=no])
AM_CONDITIONAL([HAVE_CMOCKA], [test "$have_cmocka" = yes])

AC_ARG_ENABLE([vector],
  [AS_HELP_STRING([--disable-vector], [build only the plain C kernels])], [], [enable_vector=yes])
AS_IF([test "$enable_vector" = yes], [
  AC_MSG_CHECKING([whether $CC builds AVX2 and AVX-512 kernels])
  user_cflags=$CFLAGS
  CFLAGS="$CFLAGS -mavx2 -mfma -mavx512f -mavx512bw"
  AC_LINK_IFELSE(
    [AC_LANG_PROGRAM([[#include <immintrin.h>]],
      [[__m512i zero = _mm512_setzero_si512();
        (void)_mm512_madd_epi16(zero, zero);
        return __builtin_cpu_supports("avx512bw");]])],
    [], [enable_vector=no])
  CFLAGS=$user_cflags
  AC_MSG_RESULT([$enable_vector])])
AS_IF([test "$enable_vector" = yes],
  [AC_DEFINE([ML_HAVE_X86_KERNELS], [1], [Whether metrics/x86 is built.])])
AM_CONDITIONAL([X86_KERNELS], [test "$enable_vector" = yes])

AC_ARG_ENABLE([werror],
  [AS_HELP_STRING([--enable-werror], [treat compiler warnings as errors])],
  [AS_IF([test "$enableval" = yes], [AC_SUBST([WERROR], [-Werror])])])

# `omp simd` is a hint, and clang warns where it does not take it.
AC_CHECK_DECL([__clang__], [AC_SUBST([QUIET_HINTS], [-Wno-pass-failed])])

AC_ARG_WITH([systemdsystemunitdir],
  [AS_HELP_STRING([--with-systemdsystemunitdir=DIR],
    [where moslab.service goes @<:@PREFIX/lib/systemd/system@:>@])])
AS_CASE([$with_systemdsystemunitdir],
  [''|yes], [with_systemdsystemunitdir='${prefix}/lib/systemd/system'])
AC_SUBST([systemdsystemunitdir], [$with_systemdsystemunitdir])
AM_CONDITIONAL([SYSTEMD], [test "$with_systemdsystemunitdir" != no])

AC_CONFIG_FILES([Makefile])
AC_OUTPUT

AS_CASE([$ac_cv_prog_c_openmp], [unsupported],
  [AC_MSG_WARN([$CC has no OpenMP, so pictures are computed on one thread; clang needs libomp])])
