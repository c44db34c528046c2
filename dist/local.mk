# What is installed beside the program, and what goes into the tarball beside the sources.

dist_man_MANS = \
	man/moslab.1 \
	man/moslab-analyze.1 \
	man/moslab-inpaint.1 \
	man/moslab-leaderboard.1 \
	man/moslab-plan.5 \
	man/moslab-restore-depth.1 \
	man/moslab-score.1 \
	man/moslab-synth.1 \
	man/moslab-qcs.5 \
	man/moslab-ratings.5 \
	man/moslab-scene.5 \
	man/moslab-study.5

dist_doc_DATA = README.md COPYING

completiondir = $(datadir)/bash-completion/completions
dist_completion_DATA = dist/completion/moslab

if SYSTEMD
systemdsystemunit_DATA = moslab.service
sysusersdir = $(prefix)/lib/sysusers.d
dist_sysusers_DATA = dist/sysusers/moslab.conf
endif

# Made anew each time, since `make install` may be given another prefix.
.PHONY: moslab.service
moslab.service:
	@rm -f $@ && sed 's|/usr/bin/moslab|$(bindir)/moslab|' $(srcdir)/dist/moslab.service >$@
CLEANFILES += moslab.service

# The files of whole folders, less what a build or a trial in the source tree leaves there.
files_in = (cd $(srcdir) && find $(1) \( -name .deps -o -name __pycache__ -o -name moslab-data \) \
	-prune -o -type f ! -name .dirstamp ! -name '*.o' ! -name '*~' -print)

# Usage: $(call files_in,FOLDERS) | $(call copy_to,FOLDER,COMMAND)
copy_to = while IFS= read -r file; do \
	$(MKDIR_P) "$(1)/$${file%/*}" && $(2) "$(srcdir)/$$file" "$(1)/$$file" || exit; done

# Laid out as in the source, so that the manual's links and examples work.
manual_folders = docs data

install-data-local:
	$(call files_in,$(manual_folders)) | $(call copy_to,$(DESTDIR)$(docdir),$(INSTALL_DATA))

uninstall-local:
	$(call files_in,$(manual_folders)) | \
		while IFS= read -r file; do rm -f "$(DESTDIR)$(docdir)/$$file"; done

uninstall-hook:
	test ! -d "$(DESTDIR)$(docdir)" || (cd "$(DESTDIR)$(docdir)" && \
		find $(manual_folders) -depth -type d -exec rmdir {} \; ; rmdir "$$PWD") 2>/dev/null || true

EXTRA_DIST += \
	.ci/lint .ci/run .clang-format .clang-tidy .gitignore \
	GNUmakefile biome.json bootstrap package.json package-lock.json tsconfig.json \
	build-aux/embed build-aux/packages.sh \
	debian/changelog debian/control debian/copyright debian/rules debian/source/format \
	debian/moslab.lintian-overrides debian/moslab.prerm \
	debian/source/lintian-overrides debian/source/options \
	dist/moslab.service

# Not through EXTRA_DIST, which would add the build's folder of the same name.
dist-hook:
	$(call files_in,$(manual_folders) tests) | $(call copy_to,$(distdir),cp -fp)
	cd $(distdir) && rm -f $(check_PROGRAMS) $(EXTRA_PROGRAMS) $(CLEANFILES)

.PHONY: list-dist check-install
list-dist:
	@printf '%s\n' $(patsubst $(srcdir)/%,%,$(DISTFILES))
	@$(call files_in,$(manual_folders) tests)

check-install:
	$(srcdir)/tests/install $(PARTS)
