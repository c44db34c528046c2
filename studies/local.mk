libmoslab_a_SOURCES += \
	studies/adaptive.c \
	studies/answer.c studies/answer.h \
	studies/assignment.c studies/assignment.h \
	studies/checks.c studies/checks.h \
	studies/crowd.c studies/crowd.h \
	studies/definition.c studies/definition.h \
	studies/form.c studies/form.h \
	studies/items.c \
	studies/limits.h \
	studies/matching.c studies/matching.h \
	studies/media.h \
	studies/method.c studies/method.h \
	studies/objective.c studies/objective.h \
	studies/pages.c \
	studies/panel.c studies/panel.h \
	studies/proposal.c studies/proposal.h \
	studies/qc/align.c studies/qc/align.h \
	studies/qc/blocks.c \
	studies/qc/compile.c \
	studies/qc/convert.c studies/qc/convert.h \
	studies/qc/data.c \
	studies/qc/download.c \
	studies/qc/elements.c \
	studies/qc/layout.c \
	studies/qc/lines.c studies/qc/lines.h \
	studies/qc/loops.c \
	studies/qc/macros.c \
	studies/qc/media.c \
	studies/qc/php.c studies/qc/php.h \
	studies/qc/question.c \
	studies/qc/results.h \
	studies/qc/row.c studies/qc/row.h \
	studies/qc/script.c studies/qc/script.h \
	studies/qc/values.c studies/qc/values.h \
	studies/qc/votes.c \
	studies/qc/worker_rows.c studies/qc/worker_rows.h \
	studies/rating_scale.c \
	studies/ratings.c studies/ratings.h \
	studies/readers/averaged.c \
	studies/readers/layout.c \
	studies/readers/long.c \
	studies/readers/paired.c \
	studies/readers/sheet.c studies/readers/sheet.h \
	studies/readers/sureal.c \
	studies/readers/wide.c \
	studies/review.c \
	studies/sequence.c studies/sequence.h \
	studies/settle.c studies/settle.h \
	studies/shuffle.c studies/shuffle.h \
	studies/stabilization.c \
	studies/stats/agreement.c studies/stats/agreement.h \
	studies/stats/analysis.c studies/stats/analysis.h \
	studies/stats/conditions.c studies/stats/conditions.h \
	studies/stats/correlation.c studies/stats/correlation.h \
	studies/stats/fit.c studies/stats/fit.h \
	studies/stats/fit_cubic.c \
	studies/stats/fit_logistic.c \
	studies/stats/groups.c studies/stats/groups.h \
	studies/stats/krasula.c studies/stats/krasula.h \
	studies/stats/opinions.c studies/stats/opinions.h \
	studies/stats/paired_scale.c studies/stats/paired_scale.h \
	studies/stats/pairs.c \
	studies/stats/partners.c studies/stats/partners.h \
	studies/stats/rater_model.c studies/stats/rater_model.h \
	studies/stats/reliability.c studies/stats/reliability.h \
	studies/stats/scale.c studies/stats/scale.h \
	studies/stats/scaling.c studies/stats/scaling.h \
	studies/stats/screening.c studies/stats/screening.h \
	studies/stats/significance.c studies/stats/significance.h \
	studies/stats/summary.c studies/stats/summary.h \
	studies/stats/validation.c studies/stats/validation.h \
	studies/stats/votes.c \
	studies/study.h \
	studies/texts.c \
	studies/timing.c
