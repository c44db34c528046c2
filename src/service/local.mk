libmoslab_a_SOURCES += \
	src/service/batch.c src/service/batch.h \
	src/service/create.c src/service/create.h \
	src/service/describe.c \
	src/service/enrol.c \
	src/service/erase.c \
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
	src/service/view.c src/service/view.h
