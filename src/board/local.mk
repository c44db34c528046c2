libmoslab_a_SOURCES += \
	src/board/assemble.c \
	src/board/batch.c \
	src/board/board.c src/board/board.h \
	src/board/built_in.c \
	src/board/cache.c src/board/cache.h \
	src/board/case.c \
	src/board/case_job.c \
	src/board/command.c \
	src/board/footage.c src/board/footage.h \
	src/board/footage_store.c \
	src/board/job.c src/board/job.h \
	src/board/key.c src/board/key.h \
	src/board/local.c \
	src/board/manage.c src/board/manage.h \
	src/board/media.c \
	src/board/opinions.c \
	src/board/outputs.c \
	src/board/plan.c src/board/plan.h \
	src/board/plan_algorithms.c \
	src/board/plan_cases.c \
	src/board/ranking.c \
	src/board/result_jobs.c \
	src/board/run.c src/board/run.h \
	src/board/runner.h \
	src/board/slurm.c \
	src/board/slurm_client.c src/board/slurm_client.h \
	src/board/study.c \
	src/board/summary.c \
	src/board/task.c \
	src/board/views.c
