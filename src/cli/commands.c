#include "src/cli/command.h"

const ml_command *const ml_command_groups[] = {
    ml_demo_commands,         ml_synth_commands,
    ml_inpaint_commands,      ml_restore_commands,
    ml_score_commands,        ml_study_commands,
    ml_study_import_commands, ml_study_removal_commands,
    ml_analyze_commands,      ml_leaderboard_commands,
    ml_serve_commands,        ml_account_commands,
    ml_upkeep_commands,       NULL,
};

const ml_option ml_common_options[] = {
    { .name = "--format", .value = "FORMAT", .help = "text (the default), json or csv" },
    { .name = "--dir",
      .value = "DIR",
      .help = "the workspace; default $MOSLAB_DIR, else ./moslab-data" },
    { .name = "--threads", .value = "N", .help = "how many threads; never changes a result" },
    { .name = "--seed", .value = "N", .help = "the same seed gives the same result" },
    { 0 },
};
