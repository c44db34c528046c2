/* How the service is reached from outside, and how often one address may knock. */
#ifndef ML_SRC_HTTP_SITE_H
#define ML_SRC_HTTP_SITE_H

#include "src/http/client.h"
#include "src/http/rate.h"

enum { ML_LOGINS_A_MINUTE = 10, ML_ENROLMENTS_A_MINUTE = 300, ML_NO_LIMIT = -1 };

typedef struct {
    const char *public_url;           /* NULL for the listening address */
    const char *trusted_proxies;      /* may be NULL */
    int login_limit, enrolment_limit; /* a minute; 0 for the usual, or ML_NO_LIMIT */
} ml_site_options;

typedef struct {
    char *url;
    const char *base_path; /* "" or "/some/path" */
    char *cookie_name;
    bool secure;
    bool owns_host; /* no port or path suggests that other services share its name */
    ml_proxies proxies;
    int login_limit, enrolment_limit; /* 0 for none */
    ml_rates *logins, *enrolments;    /* each is used by one lane */
} ml_site;

/* Starts as { 0 }. Free it even after a failure. */
ml_status ml_site_init(const ml_site_options *options, ml_site *site, ml_error *err);

/* Completes it, once the port is known. */
void ml_site_locate(ml_site *site, const char *listening_url);
void ml_site_free(ml_site *site);

#endif
