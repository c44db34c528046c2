libmoslab_a_SOURCES += \
	src/assets.c src/assets.h \
	src/cli/account.c \
	src/cli/analyze.c \
	src/cli/args.c \
	src/cli/command.h \
	src/cli/commands.c \
	src/cli/demo.c \
	src/cli/export.c src/cli/export.h \
	src/cli/help.c \
	src/cli/inpaint.c \
	src/cli/output.c src/cli/output.h \
	src/cli/restore_depth.c \
	src/cli/result.c src/cli/result.h \
	src/cli/score.c src/cli/score.h \
	src/cli/serve.c \
	src/cli/study.c \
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
	src/http/dispatch.c src/http/dispatch.h \
	src/http/exchange.c src/http/exchange.h \
	src/http/handlers.h \
	src/http/lane.c src/http/lane.h \
	src/http/pages.c \
	src/http/rater_api.c \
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
	src/service/create.c \
	src/service/evaluate.c src/service/evaluate.h \
	src/service/init.c \
	src/service/manage.c \
	src/service/options.c \
	src/service/run.c src/service/run.h \
	src/service/simulate.c \
	src/service/sources.c src/service/sources.h \
	src/service/studies.h \
	src/service/study_scores.c \
	src/store/accounts.c src/store/accounts.h \
	src/store/analyses.c src/store/analyses.h \
	src/store/media.c \
	src/store/raters.c src/store/raters.h \
	src/store/schema.c \
	src/store/scores.c src/store/scores.h \
	src/store/sql.c src/store/sql.h \
	src/store/store.c src/store/store.h \
	src/store/studies.c src/store/studies.h \
	src/store/votes.c src/store/votes.h

include src/synth/local.mk
include src/synth/fill/local.mk
