#include "src/http/site.h"

#include <stdlib.h>
#include <string.h>

#include "lib/memory.h"
#include "lib/random.h"
#include "lib/text.h"
#include "src/http/address.h"

static int limit_of(int given, int usual)
{
    return given ? ML_MAX(given, 0) : usual;
}

ml_status ml_site_init(const ml_site_options *options, ml_site *site, ml_error *err)
{
    if (options->public_url) ML_TRY(ml_public_url(options->public_url, &site->url, err));
    if (options->trusted_proxies)
        ML_TRY(ml_proxies_read(options->trusted_proxies, &site->proxies, err));
    site->login_limit = limit_of(options->login_limit, ML_LOGINS_A_MINUTE);
    site->enrolment_limit = limit_of(options->enrolment_limit, ML_ENROLMENTS_A_MINUTE);
    site->logins = ml_rates_new();
    site->enrolments = ml_rates_new();
    return ML_OK;
}

void ml_site_locate(ml_site *site, const char *listening_url)
{
    if (!site->url) site->url = ml_strdup(listening_url);
    const char *host = strchr(site->url, '/') + 2;
    site->base_path = host + strcspn(host, "/");
    site->secure = ml_text_after(site->url, "https:");
    site->owns_host = !strpbrk(host, ":/");
    /* A prefix makes browsers refuse a namesake from plain HTTP and, as __Host-, from a neighbour
     * in the domain. They share cookies among the ports of a host, hence the hash. */
    const char *prefix = !site->secure ? "" : *site->base_path ? "__Secure-" : "__Host-";
    site->cookie_name = ml_format("%smoslab_%08x", prefix, (unsigned)ml_hash_text(site->url));
}

void ml_site_free(ml_site *site)
{
    free(site->url);
    free(site->cookie_name);
    free(site->logins);
    free(site->enrolments);
}
