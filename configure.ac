AC_PREREQ([2.69])
AC_INIT([kmerd], [1.1.0])
AC_CONFIG_SRCDIR([src/cli/main.c])
AC_CONFIG_AUX_DIR([m4/aux])
AC_CONFIG_MACRO_DIR([m4])
AC_CONFIG_HEADERS([config.h])
AM_INIT_AUTOMAKE([1.14 foreign subdir-objects tar-ustar -Wall -Werror])
AM_SILENT_RULES([yes])

: "${CFLAGS=-O2 -g}"
AC_PROG_CC
AM_PROG_AR
AC_PROG_RANLIB
AC_SYS_LARGEFILE
AC_OPENMP
AS_IF([test "x$ac_cv_prog_c_openmp" = xunsupported],
      [AC_MSG_ERROR([kmerd needs OpenMP: use gcc, or install libomp for clang])])
AC_C_BIGENDIAN([AC_MSG_ERROR([kmerd needs a little-endian machine])])
AX_APPEND_COMPILE_FLAGS([-std=c11 -Wall -Wextra -Wshadow -Wstrict-prototypes \
                         -Wmissing-prototypes -Wno-psabi -Wno-pass-failed \
                         -ffp-contract=off],
                        [WARN_CFLAGS], [-Werror])
AC_SUBST([WARN_CFLAGS])
AC_SEARCH_LIBS([log], [m])

AC_CHECK_HEADER([zlib.h], [], [AC_MSG_ERROR([kmerd needs zlib (Debian: zlib1g-dev)])])
AC_SEARCH_LIBS([inflate], [z], [], [AC_MSG_ERROR([kmerd needs zlib (Debian: zlib1g-dev)])])
kmerd_libraries=zlib
KMERD_OPTIONAL([jemalloc], [jemalloc/jemalloc.h], [jemalloc], [mallctl])
KMERD_OPTIONAL([libdeflate], [libdeflate.h], [deflate], [libdeflate_crc32])
KMERD_OPTIONAL([isal], [isa-l/igzip_lib.h], [isal], [isal_inflate])
KMERD_OPTIONAL([lzma], [lzma.h], [lzma], [lzma_stream_decoder])
KMERD_OPTIONAL([zstd], [zstd.h], [zstd], [ZSTD_decompressStream])
KMERD_OPTIONAL([bzip2], [bzlib.h], [bz2], [BZ2_bzDecompress])
AC_DEFINE_UNQUOTED([KMERD_LIBRARIES], ["$kmerd_libraries"], [The libraries in this build.])

AC_ARG_ENABLE([avx512-emulation],
  [AS_HELP_STRING([--enable-avx512-emulation],
                  [for tests: run the AVX-512 tier's 64-byte kernels on any CPU, slowly])])
AS_IF([test "x$enable_avx512_emulation" = xyes],
      [AC_DEFINE([KMERD_EMULATE_AVX512], [1], [Build the AVX-512 tier from portable code.])])

AC_ARG_ENABLE([strict],
  [AS_HELP_STRING([--enable-strict], [build src/ with -Wconversion and -Werror])])
AS_IF([test "x$enable_strict" = xyes], [AC_SUBST([STRICT_CFLAGS], ["-Wconversion -Werror"])])

AC_ARG_ENABLE([plain-tests],
  [AS_HELP_STRING([--enable-plain-tests], [build the tests without Criterion, for emulators])])
AM_CONDITIONAL([PLAIN_TESTS], [test "$enable_plain_tests" = yes])
AS_IF([test "$enable_plain_tests" = yes], [have_criterion=yes],
  [PKG_CHECK_MODULES([CRITERION], [criterion], [have_criterion=yes], [have_criterion=no])])
AM_CONDITIONAL([HAVE_CRITERION], [test "$have_criterion" = yes])

AC_CONFIG_FILES([Makefile])
AC_OUTPUT
