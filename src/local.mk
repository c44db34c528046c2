libmoslab_a_SOURCES += \
	src/assets.c src/assets.h \
	src/cli/account.c \
	src/cli/analyze.c \
	src/cli/args.c \
	src/cli/command.h \
	src/cli/commands.c \
	src/cli/demo.c \
	src/cli/help.c \
	src/cli/inpaint.c \
	src/cli/output.c src/cli/output.h \
	src/cli/restore_depth.c \
	src/cli/result.c src/cli/result.h \
	src/cli/score.c src/cli/score.h \
	src/cli/serve.c \
	src/cli/study.c \
	src/cli/study_import.c \
	src/cli/study_removal.c src/cli/study_removal.h \
	src/cli/synth.c \
	src/cli/workspace.c src/cli/workspace.h \
	src/demo/demo.c src/demo/demo.h \
	src/demo/raycast.c src/demo/raycast.h \
	src/demo/render.c src/demo/render.h \
	src/demo/solids.c src/demo/solids.h \
	src/demo/terrace.c src/demo/terrace.h \
	src/demo/textures.c src/demo/textures.h \
	src/http/address.c src/http/address.h \
	src/http/analysis_api.c \
	src/http/builder_api.c \
	src/http/dispatch.c src/http/dispatch.h \
	src/http/exchange.c src/http/exchange.h \
	src/http/handlers.h \
	src/http/lane.c src/http/lane.h \
	src/http/pages.c \
	src/http/range.c src/http/range.h \
	src/http/rater_api.c \
	src/http/rater_page.c \
	src/http/routes.c src/http/routes.h \
	src/http/server.c src/http/server.h \
	src/http/session.c \
	src/http/study_api.c \
	src/report/document.c src/report/document.h \
	src/report/figures.c \
	src/report/latex.c src/report/latex.h \
	src/report/methods.c src/report/methods.h \
	src/report/plot_matrix.c \
	src/report/plot_scatter.c \
	src/report/plot_scores.c \
	src/report/plots.h \
	src/report/report.c src/report/report.h \
	src/report/svg.c src/report/svg.h \
	src/report/tables.c src/report/tables.h \
	src/service/batch.c src/service/batch.h \
	src/service/create.c src/service/create.h \
	src/service/describe.c \
	src/service/enrol.c \
	src/service/evaluate.c src/service/evaluate.h \
	src/service/export.c src/service/export.h \
	src/service/import.c src/service/import.h \
	src/service/import_ratings.c \
	src/service/import_runs.c \
	src/service/init.c \
	src/service/inspect.c src/service/inspect.h \
	src/service/manage.c \
	src/service/options.c \
	src/service/preview.c \
	src/service/priors.c \
	src/service/progress.c src/service/progress.h \
	src/service/remove.c \
	src/service/run.c src/service/run.h \
	src/service/simulate.c \
	src/service/source.c src/service/source.h \
	src/service/sources.c src/service/sources.h \
	src/service/studies.h \
	src/service/study_analysis.c \
	src/service/study_scores.c \
	src/service/view.c src/service/view.h \
	src/store/accounts.c src/store/accounts.h \
	src/store/analyses.c src/store/analyses.h \
	src/store/imports.c src/store/imports.h \
	src/store/media.c \
	src/store/raters.c src/store/raters.h \
	src/store/removal.c src/store/removal.h \
	src/store/runs.c src/store/runs.h \
	src/store/schema.c \
	src/store/scores.c src/store/scores.h \
	src/store/sql.c src/store/sql.h \
	src/store/store.c src/store/store.h \
	src/store/studies.c src/store/studies.h \
	src/store/tallies.c src/store/tallies.h \
	src/store/votes.c src/store/votes.h

include src/synth/local.mk
include src/synth/fill/local.mk
