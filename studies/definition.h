/* For definition.c: the readers of a definition's parts, each in the file that it names. */
#ifndef ML_STUDIES_DEFINITION_H
#define ML_STUDIES_DEFINITION_H

#include "studies/settle.h"
#include "studies/study.h"

/* items.c. `names` gets those of the stimuli. */
ml_status ml_read_stimuli(ml_study *study, ml_names *names, ml_error *err);
ml_status ml_read_trials(ml_study *study, ml_error *err);

/* Appends the medium that an object names under `file_key`, or as "url". */
ml_status ml_add_item(ml_study *study, cJSON *json, const char *file_key, ml_error *err);

/* Calls `read` on each member of one of the definition's lists, says in errors which it was, and
 * marks the items that it adds. */
typedef ml_status (*ml_entry_reader)(ml_study *study, cJSON *entry, const void *context,
                                     ml_error *err);
ml_status ml_read_list(ml_study *study, const char *key, ml_entry_reader read, const void *context,
                       ml_error *err);

/* stabilization.c */
ml_status ml_read_stabilization(ml_study *study, const ml_names *names, ml_error *err);

/* pages.c */
ml_status ml_read_pages(ml_study *study, const ml_names *names, ml_error *err);

/* texts.c. The second gives a new string. */
ml_status ml_check_texts(const cJSON *texts, ml_error *err);
char *ml_usual_instructions(const ml_study *study);

#endif
