#include "tests/support/unit.h"

#include "lib/html.h"
#include "lib/random.h"
#include "lib/text.h"

static void assert_cleaned(const char *html, const char *expected)
{
    char *clean = ml_html_clean(html);

    assert_string_equal(clean, expected);
    free(clean);
}

UNIT_TEST(formatting_stays)
{
    static const char *const kept[] = {
        "",
        "Größe &amp; 画質 &lt; 3",
        "<b><center><font color=\"#f00\" size=\"-1\" face=\"Arial, serif\">x</font></center></b>",
        "<ol start=\"3\"><li>a<br>b</li></ol><hr>",
        "<table border=\"1\"><tbody><tr><td colspan=\"2\">a</td></tr></tbody></table>",
        "<p style=\"color: rgb(1, 2, 3); margin: 0 auto\">a</p>",
        "<pre>\n\n a</pre>",
        "<img data-medium=\"2\" alt=\"a &#34;b&#34;\" width=\"40\" height=\"30\">",
    };

    for (size_t i = 0; i < ML_COUNT(kept); i++)
        assert_cleaned(kept[i], kept[i]);
    assert_cleaned("<A HREF='https://a.example/?a=1&b=2' target=_top>x</A>",
                   "<a href=\"https://a.example/?a=1&#38;b=2\" target=\"_blank\" "
                   "rel=\"noopener noreferrer\">x</a>");
}

UNIT_TEST(output_is_balanced)
{
    assert_cleaned("</div><b>a<i>b</b>c", "<b>a<i>b</i></b><i>c</i>");
    assert_cleaned("<ul><li>a<li>b", "<ul><li>a</li><li>b</li></ul>");
    assert_cleaned("1 < 2 &auml; <!-- open", "1 &lt; 2 ä ");
    assert_cleaned("<html><head><title>T</title></head><body><p>a</body></html>", "<p>a</p>");
}

UNIT_TEST(a_number_beyond_unicode_is_the_replacement_character)
{
    assert_cleaned("&#xAAAAAAAA;z&#4294967356a &#X110000", "\uFFFDz\uFFFDa \uFFFD");
    assert_cleaned("&#x0000000041;&#66;&#x1F600;", "AB\U0001F600");
}

UNIT_TEST(nothing_runs_loads_or_asks)
{
    static const char *const cases[][2] = {
        { "a<script>alert(1)</script>b<style>*{}</style>", "ab" },
        { "<p id=a class=b onclick=c() name=d>x</p>", "<p>x</p>" },
        { "<a href=' java\tscript:alert(1)'>x</a>", "<a>x</a>" },
        { "<a href='&#106;avascript:a//https://'>x</a><a href=/api>y</a>", "<a>x</a><a>y</a>" },
        { "<img src=https://a.example/a.png><img data-medium=-1>", "" },
        { "<img data-medium=0 src=a srcset=b onerror=c>", "<img data-medium=\"0\">" },
        { "<iframe src=a>b</iframe><object data=a>b</object><embed src=a><video src=a>", "" },
        { "<form action=a>x<input><button>b</button><textarea>c</textarea></form>",
          "<div>x</div>" },
        { "<svg><script>a</script></svg><math><mi>b</mi></math>c", "c" },
        { "<meta http-equiv=refresh content=0><base href=a><link rel=stylesheet href=a>", "" },
        { "<table background=a></table>", "<table></table>" },
        { "<p style='position:fixed;COLOR:red;background:URL(a)'>",
          "<p style=\"color: red\"></p>" },
        { "<p style='background:u\\72l(a);margin:-9em;width:calc(1px)'>", "<p></p>" },
        { "<xmp><script>a</script></xmp>", "&lt;script&gt;a&lt;/script&gt;" },
    };

    for (size_t i = 0; i < ML_COUNT(cases); i++)
        assert_cleaned(cases[i][0], cases[i][1]);
}

UNIT_TEST(plain_text_is_one_line)
{
    char *text = ml_html_text(" <h1>A&amp;<b>B</b></h1>\n c<br>d<script>e</script> ");

    assert_string_equal(text, "A&B c d");
    free(text);
}

static int seventh_medium(void *context, const char *source)
{
    (void)context;
    return strcmp(source, "a.png") == 0 ? 7 : ML_NONE;
}

UNIT_TEST(a_review_places_pictures_and_names_losses)
{
    ml_html_review review = { .medium_of = seventh_medium };
    char *clean = ml_html_clean_reviewed("<img src=a.png onload=b><img data-medium=1>", &review);

    assert_string_equal(clean, "<img data-medium=\"7\">");
    assert_int_equal(review.removed.count, 2);
    assert_string_equal(review.removed.items[0], "onload");
    assert_string_equal(review.removed.items[1], "<img>");
    assert_false(review.too_large);
    ml_names_free(&review.removed);
    free(clean);
}

UNIT_TEST(size_and_nesting_are_bounded)
{
    static const struct {
        const char *format;
        int count;
    } floods[] = { { "<span>", 3000 }, { "é&%d", 30000 }, { "<p><b title=%d>x</p>", 1000 } };

    for (size_t i = 0; i < ML_COUNT(floods); i++) {
        ml_html_review review = { 0 };
        ml_buffer html = { 0 };
        char *clean;

        for (int n = 0; n < floods[i].count; n++) {
            const char *mark = strstr(floods[i].format, "%d");

            if (mark)
                ml_buffer_printf(&html, "%.*s%d%s", (int)(mark - floods[i].format),
                                 floods[i].format, n, mark + 2);
            else
                ml_buffer_puts(&html, floods[i].format);
        }
        clean = ml_html_clean_reviewed(html.data, &review);
        assert_true(review.too_large);
        assert_in_range(strlen(clean), 1, ML_HTML_MAX_SIZE);
        if (i == 0) assert_int_equal(strlen(clean), ML_HTML_MAX_DEPTH * strlen("<span></span>"));
        assert_true(ml_text_is_utf8(clean, strlen(clean)));
        assert_cleaned(clean, clean);
        ml_names_free(&review.removed);
        ml_buffer_free(&html);
        free(clean);
    }
}

UNIT_TEST(tag_soup_settles_and_holds_no_code)
{
    static const char *const tags[] = {
        "a href=http://a",
        "b",
        "p",
        "table",
        "tr",
        "td",
        "caption",
        "col",
        "li",
        "pre",
        "h1",
        "button",
        "svg",
        "math",
        "select",
        "option",
        "template",
        "nobr",
        "form",
        "script",
        "title",
        "noscript",
        "textarea",
        "frameset",
        "isindex",
        "body",
        "html",
        "x",
        "img onerror=a",
        "br",
    };
    static const char *const texts[] = {
        "x", "\n", "&#13;", "<", "&", "\"", "<!--", "-->", "\xFF"
    };
    ml_random random = ml_random_stream(1, 0);

    for (int round = 0; round < 400; round++) {
        ml_buffer soup = { 0 };
        char *clean;

        for (int i = 0; i < 14; i++) {
            int kind = ml_random_below(&random, 5);

            if (kind == 0)
                ml_buffer_puts(&soup, texts[ml_random_below(&random, ML_COUNT(texts))]);
            else
                ml_buffer_printf(&soup, "<%s%s>", kind == 1 ? "/" : "",
                                 tags[ml_random_below(&random, ML_COUNT(tags))]);
        }
        clean = ml_html_clean(soup.data);
        assert_cleaned(clean, clean);
        assert_true(ml_text_is_utf8(clean, strlen(clean)));
        assert_null(strstr(clean, "<script"));
        assert_null(strstr(clean, "<img"));
        ml_buffer_free(&soup);
        free(clean);
    }
}

RUN_UNIT_TESTS(cmocka_unit_test(formatting_stays), cmocka_unit_test(output_is_balanced),
               cmocka_unit_test(a_number_beyond_unicode_is_the_replacement_character),
               cmocka_unit_test(nothing_runs_loads_or_asks),
               cmocka_unit_test(plain_text_is_one_line),
               cmocka_unit_test(a_review_places_pictures_and_names_losses),
               cmocka_unit_test(size_and_nesting_are_bounded),
               cmocka_unit_test(tag_soup_settles_and_holds_no_code))
