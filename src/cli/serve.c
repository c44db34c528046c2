#include <stdio.h>

#include "src/cli/command.h"
#include "src/http/server.h"
#include "src/service/studies.h"

static ml_status read_rate(const ml_args *args, const char *name, int *limit, ml_error *err)
{
    ML_TRY(ml_args_whole(args, name, 0, 100000, limit, err));
    if (!*limit && ml_args_text(args, name, NULL)) *limit = ML_NO_LIMIT;
    return ML_OK;
}

static ml_status serve(const ml_args *args, ml_error *err)
{
    ml_server_options options = {
        .folder = args->folder,
        .listen = ml_args_text(args, "--listen", ML_DEFAULT_LISTEN),
        .certificate = ml_args_text(args, "--tls-cert", NULL),
        .key = ml_args_text(args, "--tls-key", NULL),
        .site.public_url = ml_args_text(args, "--public-url", NULL),
        .site.trusted_proxies = ml_args_text(args, "--trusted-proxy", NULL),
    };
    ml_server *server;

    ML_TRY(ml_args_whole(args, "--max-connections", 32, 100000, &options.max_connections, err));
    ML_TRY(ml_args_whole(args, "--idle-timeout", 1, 3600, &options.idle_seconds, err));
    ML_TRY(read_rate(args, "--login-limit", &options.site.login_limit, err));
    ML_TRY(read_rate(args, "--enrol-limit", &options.site.enrolment_limit, err));
    ML_TRY(ml_server_start(&options, &server, err));
    printf("listening on %s\n", ml_server_url(server));
    fflush(stdout);
    ml_server_wait();
    ml_server_stop(server);
    return ML_OK;
}

static const ml_option options[] = {
    { .name = "--listen",
      .value = "HOST:PORT",
      .help = "default " ML_DEFAULT_LISTEN "; port 0 picks a free one" },
    { .name = "--public-url",
      .value = "URL",
      .help = "the address that people use, as behind a proxy" },
    { .name = "--tls-cert",
      .value = "FILE",
      .help = "serve HTTPS with this PEM certificate and its chain" },
    { .name = "--tls-key", .value = "FILE", .help = "the certificate's private key" },
    { .name = "--trusted-proxy",
      .value = "ADDRESS,...",
      .help = "believe X-Forwarded-For from these, as from loopback" },
    { .name = "--login-limit",
      .value = "N",
      .help = "wrong passwords a minute for a name and address; default 10, 0 for any" },
    { .name = "--enrol-limit",
      .value = "N",
      .help = "arrivals by open link a minute from an address; default 300, 0 for any" },
    { .name = "--max-connections", .value = "N", .help = "default 8192" },
    { .name = "--idle-timeout",
      .value = "SECONDS",
      .help = "how long a client may keep the server waiting; default 60" },
    { 0 },
};

const ml_command ml_serve_commands[] = {
    { .name = "serve",
      .summary = "Serve the rating pages and the console",
      .options = options,
      .run = serve },
    { 0 },
};
