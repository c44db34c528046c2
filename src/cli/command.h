/* What a command is. A new one is a descriptor in its own file, and a line in commands.c. */
#ifndef ML_SRC_CLI_COMMAND_H
#define ML_SRC_CLI_COMMAND_H

#include <stdint.h>

#include "lib/settings.h"
#include "src/store/store.h"

typedef struct {
    const char *name;  /* with its dashes */
    const char *value; /* what help calls it; NULL for a switch, which takes none */
    const char *help;
    const char *alias; /* such as "-o"; may be NULL */
    bool required;
} ml_option;

typedef enum { ML_FORMAT_TEXT, ML_FORMAT_JSON, ML_FORMAT_CSV } ml_format_kind;

typedef struct ml_command ml_command;

typedef struct {
    const ml_option *option;
    const char *value;
} ml_given_option;

typedef struct {
    const ml_command *command; /* NULL if the line names none */
    const char *topic;         /* its name, or as much of one as the line has; may be NULL */
    const char **operands;
    int operand_count;
    ml_given_option *given;
    int given_count;
    bool help, version;

    /* The options that every command takes. */
    ml_format_kind format;
    const char *folder;
    const uint64_t *seed; /* NULL if not given */
    uint64_t seed_value;
    ml_assignments assignments;
} ml_args;

/* `result` is an empty object for the action to fill. */
typedef ml_status (*ml_workspace_action)(const ml_args *args, ml_store *store, cJSON *result,
                                         ml_error *err);

struct ml_command {
    const char *name; /* one word or two */
    const char *operands, *summary;
    int min_operands, max_operands;
    const ml_option *options;          /* ended by { 0 }; may be NULL */
    void (*more_help)(ml_buffer *out); /* may be NULL */

    /* A command has either `run`, or `act`, for which the workspace is opened in `mode`. */
    ml_status (*run)(const ml_args *args, ml_error *err);
    ml_workspace_action act;
    ml_store_mode mode;
};

#define ML_ONE_OPERAND(name) .operands = (name), .min_operands = 1, .max_operands = 1

/* Lists ended by { 0 }, in a list ended by NULL. */
extern const ml_command *const ml_command_groups[];
extern const ml_command ml_synth_commands[], ml_inpaint_commands[], ml_restore_commands[],
    ml_score_commands[], ml_study_commands[], ml_study_removal_commands[],
    ml_study_import_commands[], ml_analyze_commands[], ml_leaderboard_commands[],
    ml_serve_commands[], ml_account_commands[], ml_upkeep_commands[], ml_demo_commands[];

extern const ml_option ml_common_options[];

/* Free the arguments even after a failure. */
ml_status ml_args_parse(int argc, char **argv, ml_args *args, ml_error *err);
void ml_args_free(ml_args *args);

/* The option's value, or `preset`. A switch that is given has the value "". */
const char *ml_args_text(const ml_args *args, const char *name, const char *preset);

/* Each leaves the result as it is if the option was not given. */
ml_status ml_args_whole(const ml_args *args, const char *name, int min, int max, int *value,
                        ml_error *err);
ml_status ml_args_positive(const ml_args *args, const char *name, double *value, ml_error *err);
ml_status ml_args_choice(const ml_args *args, const char *name, const char *const *choices,
                         int *index, ml_error *err);
ml_status ml_args_size(const ml_args *args, int *width, int *height, ml_error *err);

/* Whether the command is `word` or one of its subcommands. */
bool ml_command_is_under(const ml_command *command, const char *word);

/* Help for the command; without one, for those under the topic, or for all. */
void ml_print_help(const ml_args *args);

#endif
