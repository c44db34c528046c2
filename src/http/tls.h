/* The server's certificate and key. */
#ifndef ML_SRC_HTTP_TLS_H
#define ML_SRC_HTTP_TLS_H

#include "lib/buffer.h"

#define ML_TLS_PRIORITIES "NORMAL:-VERS-ALL:+VERS-TLS1.3:+VERS-TLS1.2:-RSA:%SERVER_PRECEDENCE"

/* PEM text. Starts as { 0 }. */
typedef struct {
    ml_buffer certificates, key;
} ml_tls;

/* Checks that the two belong together. Free it even after a failure. */
ml_status ml_tls_read(const char *certificate_path, const char *key_path, ml_tls *tls,
                      ml_error *err);
void ml_tls_free(ml_tls *tls);

#endif
