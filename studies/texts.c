/* All that the rater's page says by itself. A study's "text" replaces any of it. */
#include <string.h>

#include "lib/memory.h"
#include "studies/definition.h"

typedef struct {
    const char *key;
    const char *words[ML_LANGUAGES];
} phrase;

/* clang-format off */
static const phrase phrases[] = {
    { "title", { "Picture quality", "Bildqualität" } },
    { "start", { "Start", "Starten" } },
    { "next", { "Next", "Weiter" } },
    { "how_to", { "Rate by clicking, or with the keys shown. Each rating is saved at once and cannot be changed. If you are interrupted, your link takes you back to where you were.",
                  "Bewerten Sie per Klick oder mit den angezeigten Tasten. Jede Bewertung wird sofort gespeichert und lässt sich nicht ändern. Nach einer Unterbrechung führt Ihr Link an dieselbe Stelle zurück." } },
    { "progress", { "Progress", "Fortschritt" } },
    { "count", { "{number} of {total}", "{number} von {total}" } },
    { "practice", { "Practice", "Übung" } },
    { "practice_over", { "The practice is over.", "Die Übung ist vorbei." } },
    { "first", { "A", "A" } },
    { "second", { "B", "B" } },
    { "medium", { "The picture to rate", "Das zu bewertende Bild" } },
    { "play", { "Play", "Abspielen" } },
    { "loading", { "Loading the picture…", "Das Bild wird geladen …" } },
    { "cannot_show", { "Your browser cannot show this file. Please open your link in a current Chrome, Edge, Firefox or Safari.",
                       "Ihr Browser kann diese Datei nicht anzeigen. Bitte öffnen Sie Ihren Link in einem aktuellen Chrome, Edge, Firefox oder Safari." } },
    { "cut_off", { "The picture is larger than the window. Please scroll to see all of it.",
                   "Das Bild ist größer als das Fenster. Bitte scrollen Sie, um alles zu sehen." } },
    { "slider_hint", { "Click the line, or use the arrow keys.", "Klicken Sie auf die Linie oder nutzen Sie die Pfeiltasten." } },
    { "wait", { "Please wait {seconds} s", "Bitte {seconds} s warten" } },
    { "required", { "Please answer this question.", "Bitte beantworten Sie diese Frage." } },
    { "optional", { "optional", "freiwillig" } },
    { "watch_first", { "Please watch every clip to its end first.", "Bitte sehen Sie zuerst jedes Video bis zum Ende an." } },
    { "agree", { "I agree", "Ich stimme zu" } },
    { "decline", { "I do not agree", "Ich stimme nicht zu" } },
    { "break_title", { "Time for a break", "Zeit für eine Pause" } },
    { "break", { "Look away from the screen and rest your eyes. Your ratings so far are saved.",
                 "Schauen Sie vom Bildschirm weg und entspannen Sie die Augen. Ihre bisherigen Bewertungen sind gespeichert." } },
    { "screen_title", { "Your screen", "Ihr Bildschirm" } },
    { "screen_small", { "This study needs a window of {needed} pixels, and yours has {actual}. Please make it larger.",
                        "Diese Studie braucht ein Fenster von {needed} Pixeln; Ihres hat {actual}. Bitte vergrößern Sie es." } },
    { "screen_device", { "This study does not run on this kind of device. You can open your link on another one.",
                         "Diese Studie läuft nicht auf dieser Art von Gerät. Sie können Ihren Link auf einem anderen öffnen." } },
    { "screen_fine", { "Your screen is fine.", "Ihr Bildschirm ist geeignet." } },
    { "full_screen", { "Full screen", "Vollbild" } },
    { "screen_give_up", { "I cannot change this", "Das kann ich nicht ändern" } },
    { "worker_prompt", { "Please enter your worker or participant ID.", "Bitte geben Sie Ihre Teilnehmer-ID ein." } },
    { "accept_first", { "This is a preview. Accept the task to start.", "Dies ist eine Vorschau. Nehmen Sie die Aufgabe an, um zu starten." } },
    { "preview", { "Preview: nothing is stored", "Vorschau: Nichts wird gespeichert" } },
    { "thanks", { "Thank you", "Vielen Dank" } },
    { "complete", { "All your answers are saved.", "Alle Ihre Antworten sind gespeichert." } },
    { "screened_out", { "Unfortunately you cannot take part in this study.", "Leider können Sie an dieser Studie nicht teilnehmen." } },
    { "no_consent", { "As you did not agree, the study ends here.", "Da Sie nicht zugestimmt haben, endet die Studie hier." } },
    { "code", { "Your completion code is:", "Ihr Abschlusscode lautet:" } },
    { "copy", { "Copy", "Kopieren" } },
    { "copied", { "Copied", "Kopiert" } },
    { "return", { "Finish and go back", "Abschließen und zurückkehren" } },
    { "close", { "You can close this window. Your link will show this page again.",
                 "Sie können dieses Fenster schließen. Ihr Link zeigt diese Seite wieder an." } },
    { "sorry", { "Sorry", "Entschuldigung" } },
    { "offline", { "The server cannot be reached. Trying again…", "Der Server ist nicht erreichbar. Neuer Versuch …" } },
    { "crowded", { "Many people are arriving just now. Please keep this page open: it will go on by itself.",
                   "Gerade kommen viele Personen an. Bitte lassen Sie diese Seite offen: Es geht von selbst weiter." } },
    { "unsaved", { "Your answer is not saved yet. Trying again; please keep this page open.",
                   "Ihre Antwort ist noch nicht gespeichert. Neuer Versuch; bitte lassen Sie diese Seite offen." } },
    { "not_open", { "This study has not opened yet. Please try your link again later.",
                    "Diese Studie hat noch nicht begonnen. Bitte versuchen Sie Ihren Link später noch einmal." } },
    { "paused", { "This study is paused. Please keep this page open: it will go on by itself.",
                  "Diese Studie ist unterbrochen. Bitte lassen Sie diese Seite offen: Es geht von selbst weiter." } },
    { "closed", { "This study has closed. Any ratings that you gave before are saved.",
                  "Diese Studie ist beendet. Bereits abgegebene Bewertungen sind gespeichert." } },
    { "full", { "All places in this study are taken for now. One may come free later.",
                "Zurzeit sind alle Plätze in dieser Studie vergeben. Später wird vielleicht einer frei." } },
    { "taken_part", { "This ID has already been used for this study. To go on, use the browser and the link that you started with.",
                      "Diese ID wurde für diese Studie schon verwendet. Um fortzufahren, nutzen Sie den Browser und den Link, mit denen Sie begonnen haben." } },
    { "bad_link", { "This link is not complete. Please open it from the site that sent you here.",
                    "Dieser Link ist unvollständig. Bitte öffnen Sie ihn von der Seite aus, die Sie hierher geschickt hat." } },
    { "no_script", { "This study needs JavaScript. Please turn it on and reload.",
                     "Diese Studie braucht JavaScript. Bitte schalten Sie es ein und laden Sie die Seite neu." } },
};

static const phrase video_phrases[] = {
    { "title", { "Video quality", "Videoqualität" } },
    { "medium", { "The clip to rate", "Das zu bewertende Video" } },
    { "loading", { "Loading the clip…", "Das Video wird geladen …" } },
    { "cut_off", { "The clip is larger than the window. Please make the window larger.",
                   "Das Video ist größer als das Fenster. Bitte vergrößern Sie das Fenster." } },
};

static const char *const openings[][ML_LANGUAGES] = {
    { "You will see a series of pictures.", "Sie sehen eine Reihe von Bildern." },
    { "You will see a series of short clips, and can answer once a clip has ended.",
      "Sie sehen eine Reihe kurzer Videos und können antworten, sobald ein Video zu Ende ist." },
};

static const char *const advice[ML_LANGUAGES] = {
    "- There are no right or wrong answers: your own impression counts.\n"
    "- Make the window as large as you can.\n"
    "- Please work on your own.",
    "- Es gibt keine richtigen oder falschen Antworten: Ihr eigener Eindruck zählt.\n"
    "- Machen Sie das Fenster so groß wie möglich.\n"
    "- Bitte arbeiten Sie allein.",
};
/* clang-format on */

const char *ml_study_text(const ml_study *study, const char *key)
{
    const ml_language language = study ? study->language : ML_ENGLISH;
    const char *own = study ? ml_json_string(ml_json_get(study->definition, "text"), key) : NULL;

    if (own) return own;
    for (size_t i = 0; study && study->video && i < ML_COUNT(video_phrases); i++)
        if (strcmp(video_phrases[i].key, key) == 0) return video_phrases[i].words[language];
    for (size_t i = 0; i < ML_COUNT(phrases); i++)
        if (strcmp(phrases[i].key, key) == 0) return phrases[i].words[language];
    return key;
}

cJSON *ml_study_texts(const ml_study *study)
{
    cJSON *texts = cJSON_CreateObject();

    for (size_t i = 0; i < ML_COUNT(phrases); i++)
        cJSON_AddStringToObject(texts, phrases[i].key, ml_study_text(study, phrases[i].key));
    return texts;
}

ml_status ml_check_texts(const cJSON *texts, ml_error *err)
{
    ml_json_field fields[ML_COUNT(phrases) + 1] = { { 0 } };

    for (size_t i = 0; i < ML_COUNT(phrases); i++)
        fields[i] = (ml_json_field){ phrases[i].key, cJSON_String, false };
    return texts ? ml_json_check(texts, fields, err) : ML_OK;
}

char *ml_usual_instructions(const ml_study *study)
{
    return ml_format("%s %s\n\n%s", openings[study->video][study->language],
                     study->method->words[study->language].task, advice[study->language]);
}
