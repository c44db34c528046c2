libmoslab_a_SOURCES += \
	src/store/accounts.c src/store/accounts.h \
	src/store/analyses.c src/store/analyses.h \
	src/store/archive.c src/store/archive.h \
	src/store/backup.c src/store/backup.h \
	src/store/check.c src/store/check.h \
	src/store/definitions.c \
	src/store/folders.c src/store/folders.h \
	src/store/boards.c src/store/boards.h \
	src/store/imports.c src/store/imports.h \
	src/store/lock.c src/store/lock.h \
	src/store/log.c src/store/log.h \
	src/store/media.c src/store/media.h \
	src/store/migration.c \
	src/store/raters.c src/store/raters.h \
	src/store/ratings.c \
	src/store/removal.c src/store/removal.h \
	src/store/restore.c \
	src/store/runs.c src/store/runs.h \
	src/store/schema.c src/store/schema.h \
	src/store/scores.c src/store/scores.h \
	src/store/sql.c src/store/sql.h \
	src/store/stock.c src/store/stock.h \
	src/store/store.c src/store/store.h \
	src/store/studies.c src/store/studies.h \
	src/store/tallies.c src/store/tallies.h \
	src/store/transaction.c \
	src/store/votes.c src/store/votes.h
