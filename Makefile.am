ACLOCAL_AMFLAGS = -I m4
AM_CPPFLAGS = -D_GNU_SOURCE -include config.h -I$(srcdir)/src
AM_CFLAGS = $(OPENMP_CFLAGS) $(WARN_CFLAGS) $(STRICT_CFLAGS)
ARFLAGS = cr

bin_PROGRAMS = kmerd
noinst_LIBRARIES = libkmerd.a
kmerd_LDADD = libkmerd.a

dist_man_MANS = \
	man/kmerd-absent.1 \
	man/kmerd-census.1 \
	man/kmerd-common.1 \
	man/kmerd-compare.1 \
	man/kmerd-contrast.1 \
	man/kmerd-count.1 \
	man/kmerd-formats.5 \
	man/kmerd-histo.1 \
	man/kmerd-info.1 \
	man/kmerd-input.5 \
	man/kmerd-locate.1 \
	man/kmerd-mappability.1 \
	man/kmerd-merge.1 \
	man/kmerd-motif.1 \
	man/kmerd-probes.1 \
	man/kmerd-query.1 \
	man/kmerd-recipes.7 \
	man/kmerd-report.1 \
	man/kmerd-set.1 \
	man/kmerd-simulate-motif.1 \
	man/kmerd-simulate.1 \
	man/kmerd-unique.1 \
	man/kmerd.1

# Each folder lists its own files.
libkmerd_a_SOURCES =
kmerd_SOURCES =
EXTRA_DIST = LICENSE README bench/README bootstrap src/README
CLEANFILES =

include src/base/part.am
include src/seq/part.am
include src/engine/part.am
include src/simulate/part.am
include src/words/part.am
include src/near/part.am
include src/motif/part.am
include src/report/part.am
include src/cli/part.am
include src/share/part.am
include tests/part.am
include bench/part.am
