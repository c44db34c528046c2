libmoslab_a_SOURCES += \
	src/cli/account.c \
	src/cli/analyze.c \
	src/cli/args.c \
	src/cli/command.h \
	src/cli/commands.c \
	src/cli/demo.c \
	src/cli/help.c \
	src/cli/inpaint.c \
	src/cli/leaderboard.c \
	src/cli/leaderboard_output.c src/cli/leaderboard_output.h \
	src/cli/output.c src/cli/output.h \
	src/cli/restore_depth.c \
	src/cli/result.c src/cli/result.h \
	src/cli/score.c \
	src/cli/serve.c \
	src/cli/study.c \
	src/cli/study_import.c \
	src/cli/study_removal.c src/cli/study_removal.h \
	src/cli/synth.c \
	src/cli/upkeep.c \
	src/cli/workspace.c src/cli/workspace.h
