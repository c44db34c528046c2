web_assets = \
	web/console/analyses.js \
	web/console/boards.js \
	web/console/builder.css \
	web/console/builder.js \
	web/console/design.js \
	web/console/dialog.js \
	web/console/dropped.js \
	web/console/editor.js \
	web/console/index.html \
	web/console/items.js \
	web/console/main.js \
	web/console/new-analysis.js \
	web/console/overrule.js \
	web/console/raters.js \
	web/console/recruiting.js \
	web/console/results.js \
	web/console/sign-in.html \
	web/console/sign-in.js \
	web/console/state.js \
	web/console/stimuli.js \
	web/console/studies.js \
	web/console/study.js \
	web/console/style.css \
	web/console/uploads.js \
	web/console/widgets.js \
	web/rater/arrival.js \
	web/rater/conduct.js \
	web/rater/connection.js \
	web/rater/fields.js \
	web/rater/index.html \
	web/rater/main.js \
	web/rater/media.js \
	web/rater/page.js \
	web/rater/scale.js \
	web/rater/sheet.js \
	web/rater/style.css \
	web/rater/trial.js \
	web/rater/types.js \
	web/shared/api.js \
	web/shared/board-page.js \
	web/shared/board.css \
	web/shared/columns.js \
	web/shared/dom.js \
	web/shared/icon.svg \
	web/shared/report.css \
	web/shared/viewer.js

EXTRA_DIST += $(web_assets)
CLEANFILES += embedded_web.c
nodist_libmoslab_a_SOURCES = embedded_web.c

embedded_web.c: $(web_assets) build-aux/embed Makefile
	$(AM_V_GEN)(cd $(srcdir) && sh build-aux/embed $(web_assets)) >$@.tmp && mv $@.tmp $@
