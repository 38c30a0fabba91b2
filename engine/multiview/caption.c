#include "engine/multiview/caption.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#include "matrix/signal/words.h"

#define URGENT_SECONDS 10

static const xp_control *selector_of(const xp_registry *registry, xp_input bus)
{
    if (bus >= XP_INPUT_AUX1)
        return xp_registry_param(registry, "aux%d.source", bus - XP_INPUT_AUX1 + 1);
    if (bus >= XP_INPUT_ME1)
        return xp_registry_param(registry, "me%d.program", bus - XP_INPUT_ME1 + 1);
    return xp_registry_param(registry, bus == XP_INPUT_PREVIEW ? "me1.preview" : "me1.program");
}

void xp_captioner_init(xp_captioner *captioner, const xp_studio *studio)
{
    const xp_registry *registry = studio->registry;
    *captioner = (xp_captioner){.studio = studio};
    for (xp_input input = 0; input < XP_INPUT_COUNT; input++) {
        if (!xp_roster_has(&studio->roster, input))
            continue;
        const char *name = xp_roster_name(&studio->roster, input);
        captioner->inputs[input] = (xp_input_params){
            .label = xp_registry_param(registry, "sources.%s.label", name),
            .signal = xp_registry_param(registry, "sources.%s.signal", name),
            .remaining = xp_registry_param(registry, "sources.%s.remaining", name),
            .length = xp_registry_param(registry, "sources.%s.length", name),
            .peaks = {xp_registry_param(registry, "audio.%s.peak_left", name),
                      xp_registry_param(registry, "audio.%s.peak_right", name)},
            .carries = xp_input_is_bus(input) ? selector_of(registry, input) : NULL,
        };
    }
    captioner->inputs[XP_INPUT_PROGRAM].faded = xp_registry_param(registry, "me1.ftb.on");
}

const char *xp_duration_format(char out[24], double seconds)
{
    int whole = (int)fmin(fmax(seconds, 0), INT32_MAX);
    if (whole < 3600)
        snprintf(out, 24, "%d:%02d", whole / 60, whole % 60);
    else
        snprintf(out, 24, "%d:%02d:%02d", whole / 3600, whole / 60 % 60, whole % 60);
    return out;
}

static xp_input selected_on(const xp_captioner *captioner, const xp_scene *scene, xp_input input)
{
    const xp_control *carries = captioner->inputs[input].carries;
    if (carries)
        input = (xp_input)xp_state_number(scene->state, carries);
    return input == XP_INPUT_NONE ? XP_INPUT_BLACK : input;
}

static void write_tag(xp_caption *caption, const xp_roster *roster, xp_input input, bool brief)
{
    if (xp_input_is_source(input)) {
        snprintf(caption->tag, sizeof caption->tag, "%d", input);
    } else if (xp_input_is_bus(input)) {
        const char *name = xp_roster_name(roster, input);
        if (input == XP_INPUT_PROGRAM)
            name = brief ? "pgm" : "programme";
        if (input == XP_INPUT_PREVIEW && brief)
            name = "pvw";
        for (size_t i = 0; name[i] && i < sizeof caption->tag - 1; i++)
            caption->tag[i] = (char)toupper(name[i]);
    }
}

static void read_source(xp_caption *caption, const xp_input_params *params, const xp_scene *scene)
{
    const char *signal = xp_scene_choice(scene, params->signal);
    caption->signal = !signal[0]                        ? XP_MARK_NONE
                      : strcmp(signal, "lost") == 0     ? XP_MARK_LOST
                      : strcmp(signal, "drifting") == 0 ? XP_MARK_DRIFTING
                                                        : XP_MARK_LOCKED;
    if (xp_state_number(scene->state, params->length) > 1) {
        char time[24];
        double left = xp_state_number(scene->state, params->remaining);
        snprintf(caption->aside, sizeof caption->aside, "−%.16s",
                 xp_duration_format(time, ceil(left)));
        caption->urgent = left <= URGENT_SECONDS && caption->tally & XP_TALLY_PROGRAM;
    }
}

static void read_banner(xp_banner *banner, const xp_caption *caption, const xp_scene *scene,
                        xp_input input, bool faded)
{
    if (input != XP_INPUT_PROGRAM && input != XP_INPUT_PREVIEW)
        banner->tally = caption->tally;
    banner->warns = faded || (caption->signal == XP_MARK_LOST && !xp_input_is_bus(input));
    banner->words = faded                      ? "FADE TO BLACK"
                    : banner->warns            ? "NO SIGNAL"
                    : scene->sound_only[input] ? "SOUND ONLY"
                                               : NULL;
    if (input == XP_INPUT_PREVIEW) {
        banner->safe_action = scene->settings.safe_action;
        banner->safe_title = scene->settings.safe_title;
        banner->centre_mark = scene->settings.centre_mark;
        banner->guide_4x3 = scene->settings.guide_4x3;
    }
}

void xp_captioner_read(const xp_captioner *captioner, const xp_scene *scene, const xp_pane *pane,
                       xp_caption *caption, xp_banner *banner)
{
    static const char *const scope_names[] = {"",     "LUMA",        "PARADE",  "VECTOR",
                                              "LINE", "PULSE CROSS", "RECEIVER"};
    const xp_roster *roster = &captioner->studio->roster;
    const xp_input_params *own = &captioner->inputs[pane->source];
    xp_input shown = selected_on(captioner, scene, pane->source);
    const char *label = xp_state_value(scene->state, captioner->inputs[shown].label).text;

    *caption = (xp_caption){0};
    *banner = (xp_banner){0};
    write_tag(caption, roster, pane->source, pane->view != XP_VIEW_PICTURE);
    xp_text_copy(caption->label, sizeof caption->label,
                 pane->label[0]    ? pane->label
                 : pane->output[0] ? pane->output
                 : label[0]        ? label
                                   : xp_roster_name(roster, shown));
    if (pane->view != XP_VIEW_PICTURE) {
        xp_text_copy(caption->aside, sizeof caption->aside, scope_names[pane->view]);
        if (pane->view == XP_VIEW_LINE)
            snprintf(caption->aside, sizeof caption->aside, "LINE %d", pane->line);
        if (pane->output[0] && !captioner->studio->options.live)
            banner->words = "LIVE ONLY";
        return;
    }
    caption->tally = pane->source == XP_INPUT_PROGRAM   ? XP_TALLY_PROGRAM
                     : pane->source == XP_INPUT_PREVIEW ? XP_TALLY_PREVIEW
                                                        : scene->tally[pane->source];
    read_source(caption, &captioner->inputs[shown], scene);
    read_banner(banner, caption, scene, pane->source,
                xp_state_number(scene->state, own->faded) != 0);
}

void xp_captioner_peaks(const xp_captioner *captioner, const xp_scene *scene, xp_input input,
                        double peaks[XP_CHANNELS])
{
    if (!captioner->inputs[input].peaks[0])
        input = selected_on(captioner, scene, input);
    for (int channel = 0; channel < XP_CHANNELS; channel++) {
        const xp_control *peak = captioner->inputs[input].peaks[channel];
        peaks[channel] = peak ? xp_state_number(scene->state, peak) : -INFINITY;
    }
}

bool xp_caption_equal(const xp_caption *a, const xp_caption *b)
{
    return strcmp(a->tag, b->tag) == 0 && strcmp(a->label, b->label) == 0 &&
           strcmp(a->aside, b->aside) == 0 && a->urgent == b->urgent && a->signal == b->signal &&
           a->tally == b->tally;
}

bool xp_banner_equal(const xp_banner *a, const xp_banner *b)
{
    return a->words == b->words && a->tally == b->tally && a->warns == b->warns &&
           a->safe_action == b->safe_action && a->safe_title == b->safe_title &&
           a->centre_mark == b->centre_mark && a->guide_4x3 == b->guide_4x3;
}
