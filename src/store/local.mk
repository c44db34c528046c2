libmoslab_a_SOURCES += \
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
