#include "engine/sound/cards.h"

#include "matrix/signal/words.h"

#define FADE_MARGIN_MS 10
#define STUCK_NS (3 * XP_NS_PER_SECOND) /* after the card's own thread would have noticed */

struct claim {
    xp_card *card;
    xp_place place;
    bool optional; /* nobody asked for it by name, so nobody is told that it is missing */
    xp_alarm *stuck_alarm;
    struct claim *next;
};

struct cards {
    xp_engine *engine;
    int buffer_ms;
    char speakers[XP_DEVICE_SIZE];
    struct claim *claims;
    xp_leg *speakers_leg;
    const xp_card *speakers_card;
    bool hearing; /* the speakers were running when this frame's sound was asked for */
};

static const xp_field keys[] = {
    {"buffer_ms", XP_INTEGER, XP_AT(struct cards, buffer_ms),
     "How late live sound may arrive, and how far ahead sound cards are filled; raise it if "
     "there are xruns",
     .initial = "30", .min = 15, .max = 500, .unit = "ms"},
    {"speakers", XP_TEXT, XP_AT(struct cards, speakers),
     "Where the monitor bus is heard: alsa:DEVICE, off, or auto for the default device if there "
     "is one and no output plays to a card",
     .initial = "auto"},
    {0},
};

static struct claim *find(const struct cards *cards, const char *device, bool playback)
{
    for (struct claim *claim = cards->claims; claim; claim = claim->next) {
        const xp_card_name *name = xp_card_named(claim->card);
        if (name->playback == playback && (!device || strcmp(name->device, device) == 0))
            return claim;
    }
    return NULL;
}

static struct claim *claim_card(struct cards *cards, const xp_card_name *name, xp_place place)
{
    struct claim *claim = find(cards, name->device, name->playback), **end = &cards->claims;
    if (claim)
        return claim;
    claim = calloc(1, sizeof *claim);
    if (!claim || !(claim->card = xp_card_create(name))) {
        free(claim);
        return NULL;
    }
    claim->place = place;
    while (*end)
        end = &(*end)->next;
    return *end = claim;
}

xp_card *xp_cards_claim(xp_engine *engine, const xp_card_name *name, xp_place place)
{
    struct claim *claim = claim_card(xp_engine_part(engine, &xp_cards_part), name, place);
    return claim ? claim->card : NULL;
}

xp_card *xp_cards_clock(xp_engine *engine, const char *device, xp_place place)
{
    struct cards *cards = xp_engine_part(engine, &xp_cards_part);
    xp_card_name name = {.playback = !find(cards, device, false) && find(cards, device, true)};
    xp_text_copy(name.device, sizeof name.device, device);
    return xp_cards_claim(engine, &name, place);
}

int xp_cards_buffer_ms(const xp_engine *engine)
{
    return ((const struct cards *)xp_engine_part(engine, &xp_cards_part))->buffer_ms;
}

/* Sound is delivered as late as the end of its frame, and the card is then filled that far ahead.
 */
int64_t xp_cards_delay_ns(const xp_engine *engine)
{
    return xp_frame_start_ns(xp_engine_studio(engine)->format.rate, 1) +
           (xp_cards_buffer_ms(engine) + FADE_MARGIN_MS) * XP_NS_PER_MS;
}

static int add_speakers(struct cards *cards, const char *device, bool optional, xp_place place,
                        xp_error *err)
{
    xp_card_name name = {.playback = true};
    xp_text_copy(name.device, sizeof name.device, device);
    struct claim *claim = claim_card(cards, &name, place);
    if (!claim || !(cards->speakers_leg = xp_card_add_leg(claim->card, XP_PICK_DEFAULT)))
        return xp_fail_memory(err);
    claim->optional = optional;
    cards->speakers_card = claim->card;
    return 0;
}

static int create(void *self, xp_engine *engine, xp_error *err)
{
    struct cards *cards = self;
    const xp_studio *studio = xp_engine_studio(engine);
    xp_section *section = xp_show_only(studio->show, "audio");
    if (!section)
        return xp_fail_memory(err);
    cards->engine = engine;
    xp_section_read(section, keys, NULL, cards);
    xp_place place = xp_section_place(section, "speakers");
    const char *device = xp_text_after(cards->speakers, "alsa:");
    if (device && device[0])
        return add_speakers(cards, device, false, place, err);
    if (!xp_word_equal(cards->speakers, "auto") && !xp_word_equal(cards->speakers, "off") &&
        !xp_word_equal(cards->speakers, "none"))
        xp_problems_add(studio->problems, place,
                        "speakers takes auto, off or alsa:DEVICE, not '%.100s'", cards->speakers);
    return 0;
}

static void check(void *self, FILE *report)
{
    struct cards *cards = self;
    for (struct claim *claim = cards->claims; claim; claim = claim->next) {
        xp_error finding;
        if (xp_card_try(claim->card, cards->buffer_ms, &finding) < 0)
            xp_problems_add(xp_engine_studio(cards->engine)->problems, claim->place, "%s",
                            finding.text);
        else
            fprintf(report, "sound: %s\n", finding.text);
    }
}

static void warn_of_render(const struct cards *cards, const xp_studio *studio)
{
    for (const struct claim *claim = cards->claims; claim; claim = claim->next) {
        const xp_card_name *name = xp_card_named(claim->card);
        if (!name->of_camera)
            xp_problems_warn(studio->problems, claim->place,
                             "a render does not run in real time, so alsa:%s is left out",
                             name->device);
    }
}

static int start(void *self, xp_error *err)
{
    struct cards *cards = self;
    const xp_studio *studio = xp_engine_studio(cards->engine);
    if (!studio->options.live) {
        warn_of_render(cards, studio);
        return 0;
    }
    int rc = 0;
    /* The default device could be the very card that an output names, and would make it busy. */
    if (xp_word_equal(cards->speakers, "auto") && !find(cards, NULL, true))
        rc = add_speakers(cards, "default", true, (xp_place){0}, err);
    for (struct claim *claim = cards->claims; rc == 0 && claim; claim = claim->next) {
        xp_card_terms terms = {cards->buffer_ms, xp_cards_delay_ns(cards->engine),
                               claim->optional ? NULL : xp_alarms_add(studio->alarms)};
        claim->stuck_alarm = claim->optional ? NULL : xp_alarms_add(studio->alarms);
        rc = xp_card_start(claim->card, terms, err);
    }
    return rc;
}

static void request(void *self, xp_tick *tick)
{
    struct cards *cards = self;
    cards->hearing = cards->speakers_card && xp_card_read(cards->speakers_card).running;
    tick->sound_wanted[XP_SOUND_MONITOR] |= cards->hearing;
}

static void deliver(void *self, xp_tick *tick)
{
    struct cards *cards = self;
    if (cards->hearing)
        xp_leg_send(cards->speakers_leg, tick->sound[XP_SOUND_MONITOR], tick->due_ns);
}

/* A thread that is stuck inside a driver cannot say so itself. */
static void watch(void *self, xp_tick *tick)
{
    struct cards *cards = self;
    for (struct claim *claim = cards->claims; claim; claim = claim->next) {
        xp_card_status status = xp_card_read(claim->card);
        if (status.running && tick->due_ns - status.time_ns > STUCK_NS)
            xp_alarm_raise(claim->stuck_alarm, "alsa:%s has stalled; waiting for it",
                           xp_card_named(claim->card)->device);
        else
            xp_alarm_clear(claim->stuck_alarm);
    }
}

static void destroy(void *self)
{
    struct cards *cards = self;
    for (struct claim *claim = cards->claims, *next; claim; claim = next) {
        next = claim->next;
        xp_card_destroy(&claim->card);
        free(claim);
    }
}

const xp_part xp_cards_part = {
    .size = sizeof(struct cards),
    .create = create,
    .check = check,
    .start = start,
    .stages =
        {[XP_STAGE_REQUEST] = request, [XP_STAGE_DELIVER] = deliver, [XP_STAGE_SETTLE] = watch},
    .destroy = destroy,
};
