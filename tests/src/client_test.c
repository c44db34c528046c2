#include "tests/support/unit.h"

#include <arpa/inet.h>

#include "src/http/client.h"
#include "src/http/rate.h"

static ml_ip ip(const char *text)
{
    struct sockaddr_in old = { .sin_family = AF_INET };
    struct sockaddr_in6 new = { .sin6_family = AF_INET6 };

    if (inet_pton(AF_INET, text, &old.sin_addr)) return ml_ip_of_socket((struct sockaddr *)&old);
    assert_int_equal(inet_pton(AF_INET6, text, &new.sin6_addr), 1);
    return ml_ip_of_socket((struct sockaddr *)&new);
}

UNIT_TEST(only_a_trusted_proxy_can_name_the_client)
{
    static const struct {
        const char *peer, *forwarded, *client;
        bool is_proxy;
    } cases[] = {
        { "192.0.2.1", "198.51.100.1", "192.0.2.1", false },
        { "127.0.0.1", NULL, "127.0.0.1", true },
        { "127.0.0.1", "unknown", "127.0.0.1", true },
        { "::1", "198.51.100.1, 192.0.2.1", "192.0.2.1", false },
        { "::ffff:127.0.0.1", "192.0.2.1:4711", "192.0.2.1", false },
        { "127.0.0.1", "198.51.100.1,192.0.2.1 , 10.0.15.255", "192.0.2.1", false },
        { "10.0.0.1", "[2001:db8:1::1]:80", "2001:db8:1::1", false },
        { "10.0.16.0", "192.0.2.1", "10.0.16.0", false },
        { "2001:db8::5", "192.0.2.1", "192.0.2.1", false },
        { "2001:db8::6", "192.0.2.1", "2001:db8::6", false },
    };
    ml_proxies proxies = { 0 };
    ml_error err;

    assert_int_equal(ml_proxies_read("10.0.0.0/20, 2001:db8::5", &proxies, &err), ML_OK);
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        const ml_client client = ml_client_of(&proxies, ip(cases[i].peer), cases[i].forwarded);
        const ml_ip expected = ip(cases[i].client);
        assert_memory_equal(&client.ip, &expected, sizeof expected);
        assert_int_equal(client.is_proxy, cases[i].is_proxy);
    }
}

UNIT_TEST(an_ipv6_subscriber_is_one_address)
{
    assert_true(ml_ip_hash(ip("2001:db8::1"), "") == ml_ip_hash(ip("2001:db8::ffff:0:0:2"), ""));
    assert_true(ml_ip_hash(ip("2001:db8::1"), "") != ml_ip_hash(ip("2001:db8:0:1::1"), ""));
    assert_true(ml_ip_hash(ip("192.0.2.1"), "") != ml_ip_hash(ip("192.0.2.2"), ""));
}

static int use_up(ml_rates *rates, ml_quota quota, double now)
{
    int count = 0;

    for (; count < 1000 && !ml_rate_wait(rates, quota, now); count++)
        ml_rate_spend(rates, quota, now);
    return count;
}

UNIT_TEST(a_quota_comes_back_evenly_and_outlasts_a_flood_of_keys)
{
    const ml_quota quota = { 1, 10 };
    ml_rates *rates = ml_rates_new();

    assert_int_equal(use_up(rates, quota, 1000), 10);
    assert_int_equal(ml_rate_wait(rates, quota, 1000), 6);
    for (uint64_t key = 2; key < 100000; key++)
        ml_rate_spend(rates, (ml_quota){ key, 10 }, 1000);
    assert_int_equal(use_up(rates, quota, 1018), 3);
    assert_int_equal(use_up(rates, quota, 9000), 10);
    assert_int_equal(use_up(rates, (ml_quota){ 2, 300 }, 3e7), 300);
    assert_int_equal(use_up(rates, (ml_quota){ 3, 0 }, 3e7), 1000);
    free(rates);
}

RUN_UNIT_TESTS(cmocka_unit_test(only_a_trusted_proxy_can_name_the_client),
               cmocka_unit_test(an_ipv6_subscriber_is_one_address),
               cmocka_unit_test(a_quota_comes_back_evenly_and_outlasts_a_flood_of_keys))
