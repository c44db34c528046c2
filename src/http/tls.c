#include "src/http/tls.h"

#include <gnutls/gnutls.h>
#include <gnutls/x509.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

#include "lib/file.h"

/* As libmicrohttpd will see it: up to the first NUL. */
static gnutls_datum_t datum_of(const ml_buffer *text)
{
    return (gnutls_datum_t){ (unsigned char *)text->data, (unsigned)strlen(text->data) };
}

static ml_status check_certificate(const char *path, const ml_buffer *text, ml_error *err)
{
    const gnutls_datum_t pem = datum_of(text);
    gnutls_x509_crt_t certificate = NULL;
    const bool readable = gnutls_x509_crt_init(&certificate) == 0 &&
                          gnutls_x509_crt_import(certificate, &pem, GNUTLS_X509_FMT_PEM) == 0;

    if (readable && gnutls_x509_crt_get_expiration_time(certificate) < time(NULL))
        fprintf(stderr, "warning: %s: the certificate has expired; browsers will refuse it\n",
                path);
    gnutls_x509_crt_deinit(certificate);
    if (readable) return ML_OK;
    return ml_fail(err, ML_INVALID, "--tls-cert %s: %s", path,
                   strstr(text->data, "PRIVATE KEY") && !strstr(text->data, "CERTIFICATE")
                       ? "this is a private key, which belongs after --tls-key"
                       : "this is no certificate in PEM form (\"BEGIN CERTIFICATE\")");
}

static ml_status check_key(const char *path, const ml_buffer *text, ml_error *err)
{
    const gnutls_datum_t pem = datum_of(text);
    gnutls_x509_privkey_t key = NULL;
    const bool readable =
        gnutls_x509_privkey_init(&key) == 0 &&
        gnutls_x509_privkey_import2(key, &pem, GNUTLS_X509_FMT_PEM, NULL, GNUTLS_PKCS_PLAIN) == 0;

    gnutls_x509_privkey_deinit(key);
    if (readable) return ML_OK;
    return ml_fail(err, ML_INVALID, "--tls-key %s: %s", path,
                   strstr(text->data, "ENCRYPTED")
                       ? "the key has a passphrase; remove it with `openssl pkey -in IN -out OUT`"
                       : "this is no private key in PEM form (\"BEGIN PRIVATE KEY\")");
}

static int try_pair(const ml_tls *tls)
{
    const gnutls_datum_t certificates = datum_of(&tls->certificates), key = datum_of(&tls->key);
    gnutls_certificate_credentials_t pair;
    int result = gnutls_certificate_allocate_credentials(&pair);

    if (result < 0) return result;
    result = gnutls_certificate_set_x509_key_mem(pair, &certificates, &key, GNUTLS_X509_FMT_PEM);
    gnutls_certificate_free_credentials(pair);
    return result;
}

ml_status ml_tls_read(const char *certificate_path, const char *key_path, ml_tls *tls,
                      ml_error *err)
{
    if (!certificate_path || !key_path)
        return ml_fail(err, ML_USAGE, "--tls-cert and --tls-key go together; give both");
    ML_TRY(ml_file_read(certificate_path, ML_MIB, &tls->certificates, err));
    ML_TRY(ml_file_read(key_path, ML_MIB, &tls->key, err));
    ML_TRY(check_certificate(certificate_path, &tls->certificates, err));
    ML_TRY(check_key(key_path, &tls->key, err));
    const int result = try_pair(tls);
    if (result == GNUTLS_E_CERTIFICATE_KEY_MISMATCH)
        return ml_fail(err, ML_INVALID,
                       "--tls-key %s: this key does not match the first certificate in %s",
                       key_path, certificate_path);
    if (result >= 0) return ML_OK;
    return ml_fail(err, ML_INVALID, "--tls-cert %s: %s", certificate_path, gnutls_strerror(result));
}

void ml_tls_free(ml_tls *tls)
{
    ml_buffer_free(&tls->certificates);
    ml_buffer_free(&tls->key);
}
