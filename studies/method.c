#include "studies/method.h"

#include <strings.h>

#include "lib/memory.h"

const char *const ml_language_names[] = { "en", "de", NULL };

static const ml_method_words quality_words[ML_LANGUAGES] = {
    { "How good is the picture quality?",
      "Please rate the **visual quality** of each, not what it shows.",
      { "Bad", "Poor", "Fair", "Good", "Excellent" } },
    { "Wie gut ist die Bildqualität?",
      "Bitte bewerten Sie jeweils die **Bildqualität**, nicht den Inhalt.",
      { "Schlecht", "Dürftig", "Ordentlich", "Gut", "Ausgezeichnet" } },
};

static const ml_method_words impairment_words[ML_LANGUAGES] = {
    { "How much is B impaired, compared with A?",
      "They come in twos: **A** is the original, and **B** may have been changed. Please rate how "
      "much any **impairment** of B annoys you.",
      { "Very annoying", "Annoying", "Slightly annoying", "Perceptible, but not annoying",
        "Imperceptible" } },
    { "Wie stark ist B im Vergleich zu A beeinträchtigt?",
      "Sie kommen paarweise: **A** ist das Original, **B** wurde vielleicht verändert. Bitte "
      "bewerten Sie, wie sehr eine **Beeinträchtigung** von B Sie stört.",
      { "Sehr störend", "Störend", "Etwas störend", "Wahrnehmbar, aber nicht störend",
        "Nicht wahrnehmbar" } },
};

static const ml_method_words comparison_words[ML_LANGUAGES] = {
    { "Compared with A, the quality of B is:",
      "They come in twos, **A** and **B**. Please rate how much **better or worse B looks** than "
      "A.",
      { "Much worse", "Worse", "Slightly worse", "The same", "Slightly better", "Better",
        "Much better" } },
    { "Im Vergleich zu A ist die Qualität von B:",
      "Sie kommen paarweise, **A** und **B**. Bitte bewerten Sie, wie viel **besser oder "
      "schlechter B aussieht** als A.",
      { "Viel schlechter", "Schlechter", "Etwas schlechter", "Gleich", "Etwas besser", "Besser",
        "Viel besser" } },
};

static const ml_method_words preference_words[ML_LANGUAGES] = {
    { "Which has the better picture quality?",
      "They come in twos, **A** and **B**. Please choose the one with the **better visual "
      "quality**. If you see no difference, guess.",
      { "A is better", "B is better" } },
    { "Was hat die bessere Bildqualität?",
      "Sie kommen paarweise, **A** und **B**. Bitte wählen Sie, was die **bessere Bildqualität** "
      "hat. Wenn Sie keinen Unterschied sehen, raten Sie.",
      { "A ist besser", "B ist besser" } },
};

static const ml_method methods[] = {
    { "acr", "absolute category rating (ACR)", ML_SHOW_ALONE, false, false, 1, 5, quality_words },
    { "acr-hr", "absolute category rating with hidden references (ACR-HR)", ML_SHOW_ALONE, true,
      false, 1, 5, quality_words },
    { "acr-continuous", "absolute rating on a continuous scale", ML_SHOW_ALONE, false, true, 0, 100,
      quality_words },
    { "dsis", "the double-stimulus impairment scale (DSIS)", ML_SHOW_AFTER_REFERENCE, true, false,
      1, 5, impairment_words },
    { "ccr", "comparison category rating (CCR) against the reference", ML_SHOW_WITH_REFERENCE, true,
      false, -3, 3, comparison_words },
    { "pc", "paired comparison with a forced choice", ML_SHOW_PAIRS, false, false, 0, 1,
      preference_words },
};

ml_status ml_method_find(const char *name, const ml_method **method, ml_error *err)
{
    ml_buffer names = { 0 };

    for (*method = methods; *method < methods + ML_COUNT(methods); ++*method)
        if (strcasecmp(name, (*method)->name) == 0) return ML_OK;
    for (size_t i = 0; i < ML_COUNT(methods); i++)
        ml_buffer_list(&names, methods[i].name);
    ml_error_set(err, "there is no method \"%.100s\"; moslab runs: %s", name, names.data);
    ml_buffer_free(&names);
    return ML_INVALID;
}
