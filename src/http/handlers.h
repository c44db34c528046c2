/* The handlers that routes.c lists. */
#ifndef ML_SRC_HTTP_HANDLERS_H
#define ML_SRC_HTTP_HANDLERS_H

#include "src/http/exchange.h"

typedef ml_status ml_handler_function(const ml_request *request, ml_reply *reply, ml_error *err);

/* pages.c */
ml_handler_function ml_get_health, ml_get_asset, ml_get_console;

/* rater_page.c */
ml_handler_function ml_get_rater_page, ml_get_open_page, ml_get_batch_page, ml_get_batch_folder,
    ml_get_preview_page;

/* rater_api.c */
ml_handler_function ml_post_rater, ml_get_step, ml_post_answer, ml_get_medium, ml_get_preview_step,
    ml_post_preview_answer, ml_get_preview_medium;

/* session.c */
ml_handler_function ml_post_session, ml_delete_session, ml_get_sign_in_link;

/* study_api.c */
ml_handler_function ml_get_studies, ml_get_study, ml_delete_study, ml_get_export, ml_post_state,
    ml_post_invitations, ml_post_overrule, ml_post_withdrawal, ml_get_rater, ml_delete_rater;

/* builder_api.c */
ml_handler_function ml_put_file, ml_post_proposal, ml_post_study, ml_get_source;

/* analysis_api.c */
ml_handler_function ml_get_results, ml_post_analysis, ml_get_analyses, ml_get_analysis,
    ml_get_report;

/* board_api.c */
ml_handler_function ml_get_boards, ml_get_board, ml_delete_board, ml_get_board_report,
    ml_get_board_file, ml_get_board_picture, ml_post_publication, ml_post_board_study,
    ml_get_published_page, ml_get_published_data, ml_get_published_picture;

#endif
