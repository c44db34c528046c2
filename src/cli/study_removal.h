#ifndef ML_SRC_CLI_STUDY_REMOVAL_H
#define ML_SRC_CLI_STUDY_REMOVAL_H

#include "lib/listing.h"

extern const ml_column ml_withdrawal_columns[];

#endif
