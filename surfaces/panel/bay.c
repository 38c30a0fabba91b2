#include "surfaces/panel/bay.h"

#include <stdlib.h>
#include <string.h>

#include "matrix/signal/log.h"
#include "matrix/signal/words.h"
#include "surfaces/panel/links.h"
#include "surfaces/panel/panel.h"
#include "surfaces/panel/rule.h"

#define MISSING_AFTER_NS (2 * XP_NS_PER_SECOND)  /* time for the first devices to be found */
#define UNPLUGGED_FOR_NS (30 * XP_NS_PER_SECOND) /* then it is taken to have been meant */

/* Where a panel sits. It remembers the last one, which gets its delegation back if it returns. */
struct seat {
    xp_panel_link *link; /* NULL while it is empty */
    xp_device device;
    const xp_rule *rule;
    int me;
    int64_t left_ns;
    xp_show *shipped;
    xp_map map;
    xp_panel *panel;
    xp_alarm *alarm;
};

struct bay {
    xp_hub *hub;
    const xp_studio *studio;
    xp_rules rules;
    xp_alarm *missing[XP_PANELS_MAX]; /* by rule */
    struct seat seats[XP_PANELS_MAX];
    xp_links *links;
    bool stopping;
    int64_t began_ns;

    const xp_control *names_param, *ignored_param;
    char names[XP_TEXT_SIZE]; /* as last sent */
    int64_t ignored;
};

static void send_command(void *self, const xp_command *command)
{
    struct bay *bay = self;
    if (xp_hub_send(bay->hub, command, NULL, NULL) < 0)
        xp_log("a panel's command was lost: too many are waiting");
}

/* Its own old seat, or a twin's; else one never used; else the one left longest ago. */
static struct seat *choose_seat(struct bay *bay, const xp_device *device, const xp_rule *rule)
{
    struct seat *best = NULL;
    int64_t best_rank = INT64_MAX;
    for (struct seat *seat = bay->seats; seat < bay->seats + XP_PANELS_MAX; seat++) {
        int64_t rank = seat->left_ns;
        if (seat->rule == rule && strcmp(seat->device.name, device->name) == 0)
            rank = strcmp(seat->device.port, device->port) == 0 ? -2 : -1;
        if (!seat->link && rank < best_rank) {
            best = seat;
            best_rank = rank;
        }
    }
    if (best && best_rank >= 0)
        best->me = rule->me - 1;
    return best;
}

/* The show's own lines were checked before it began, but not against this very model. */
static void build_map(struct bay *bay, struct seat *seat)
{
    xp_problems problems = {0};
    xp_rule_build(seat->rule, bay->studio->registry, seat->device.model, &seat->map, &seat->shipped,
                  &problems);
    for (int i = 0; i < problems.errors && i < XP_PROBLEMS_MAX; i++)
        xp_log("%s: %s", seat->device.name, problems.kept[i].text);
}

static void empty_seat(struct seat *seat)
{
    xp_panel_destroy(&seat->panel);
    xp_map_clear(&seat->map);
    xp_show_destroy(&seat->shipped);
    seat->link = NULL;
}

static bool claim(void *self, xp_panel_link *link)
{
    struct bay *bay = self;
    const xp_rule *rule = xp_rules_pick(&bay->rules, &link->device);
    struct seat *seat = rule ? choose_seat(bay, &link->device, rule) : NULL;
    if (rule && !seat)
        xp_log("%s is not used: the most is %d panels", link->device.name, XP_PANELS_MAX);
    if (!seat)
        return false;
    if (!link->device.model)
        link->device.model = rule->file.model;
    seat->device = link->device;
    seat->rule = rule;
    build_map(bay, seat);
    if (!(seat->panel = xp_panel_create(&seat->map, seat->me, send_command, bay))) {
        empty_seat(seat);
        return false;
    }
    seat->link = link;
    link->seat = seat;
    link->grab = rule->grab;
    link->brightness = rule->brightness;
    return true;
}

static void note_connection(void *self, xp_panel_link *link, bool open)
{
    (void)self;
    xp_panel_reset(((struct seat *)link->seat)->panel);
    if (open)
        xp_log("%s is connected", link->device.name);
}

static void take_input(void *self, xp_panel_link *link, const xp_events *events)
{
    struct bay *bay = self;
    xp_panel_input(((struct seat *)link->seat)->panel, events, xp_hub_state(bay->hub),
                   xp_time_now_ns());
}

static bool next_look(void *self, xp_panel_link *link, xp_key_look *look)
{
    (void)self;
    return xp_panel_next_look(((struct seat *)link->seat)->panel, look);
}

static void release(void *self, xp_panel_link *link)
{
    struct bay *bay = self;
    struct seat *seat = link->seat;
    seat->me = xp_panel_me(seat->panel);
    seat->left_ns = xp_time_now_ns();
    empty_seat(seat);
    if (bay->stopping)
        return;
    xp_alarm_clear(seat->alarm);
    xp_alarm_raise(seat->alarm, "%s was unplugged", seat->device.name);
}

static void tend_seat(struct seat *seat, const xp_state *state, int64_t now_ns)
{
    if (seat->link && seat->link->connection)
        xp_panel_update(seat->panel, state, now_ns);
    if (seat->link && seat->link->trouble.text[0])
        xp_alarm_raise(seat->alarm, "%s: %s", seat->device.name, seat->link->trouble.text);
    else if (seat->link || now_ns - seat->left_ns > UNPLUGGED_FOR_NS)
        xp_alarm_clear(seat->alarm);
}

/* A panel that the show names is missed for as long as it is away, once its own alarm has ended. */
static void miss_panels(struct bay *bay, int64_t now_ns)
{
    for (int i = 0; i < bay->rules.count; i++) {
        const xp_rule *rule = &bay->rules.named[i];
        bool missing = !rule->ignore && now_ns - bay->began_ns > MISSING_AFTER_NS;
        for (const struct seat *seat = bay->seats; seat < bay->seats + XP_PANELS_MAX; seat++)
            if (seat->rule == rule && (seat->link || now_ns - seat->left_ns <= UNPLUGGED_FOR_NS))
                missing = false;
        if (missing)
            xp_alarm_raise(bay->missing[i], "Panel %s: no device matches %s; plug it in",
                           rule->section->name, rule->device);
        else
            xp_alarm_clear(bay->missing[i]);
    }
}

static bool publish(struct bay *bay, const xp_control *param, xp_value value)
{
    xp_command command;
    xp_command_set(&command, param, value);
    return xp_hub_send(bay->hub, &command, NULL, NULL) == 0;
}

static void report(struct bay *bay)
{
    char names[XP_TEXT_SIZE] = "";
    for (const struct seat *seat = bay->seats; seat < bay->seats + XP_PANELS_MAX; seat++) {
        if (!seat->link || !seat->link->connection)
            continue;
        const char *name = seat->device.name;
        xp_text_append(names, sizeof names, names[0] ? ", " : "");
        xp_text_append(names, sizeof names, xp_text_is_utf8(name, strlen(name)) ? name : "panel");
    }
    if (strcmp(names, bay->names) != 0 && publish(bay, bay->names_param, (xp_value){0, names}))
        stpcpy(bay->names, names);
    int64_t ignored = xp_links_ignored(bay->links);
    if (ignored != bay->ignored && publish(bay, bay->ignored_param, (xp_value){(double)ignored}))
        bay->ignored = ignored;
}

static void update(void *self, const xp_state *now, const xp_state *before)
{
    struct bay *bay = self;
    int64_t now_ns = xp_time_now_ns();
    if (!before)
        bay->began_ns = now_ns;
    for (int i = 0; i < XP_PANELS_MAX; i++)
        tend_seat(&bay->seats[i], now, now_ns);
    xp_links_flush(bay->links);
    miss_panels(bay, now_ns);
    report(bay);
}

static int create(void *self, xp_hub *hub, xp_error *err)
{
    (void)err;
    struct bay *bay = self;
    bay->hub = hub;
    bay->studio = xp_hub_studio(hub);
    bay->names_param = xp_registry_param(bay->studio->registry, "studio.panels");
    bay->ignored_param = xp_registry_param(bay->studio->registry, "studio.ignored_reports");
    xp_rules_read(&bay->rules, bay->studio);
    return 0;
}

static void check(void *self, FILE *to)
{
    struct bay *bay = self;
    xp_rules_check(&bay->rules, bay->studio->problems, to);
}

static int start(void *self, xp_error *err)
{
    static const xp_host host = {claim, note_connection, take_input, next_look, release};
    struct bay *bay = self;
    for (int i = 0; i < XP_PANELS_MAX; i++) {
        bay->seats[i].alarm = xp_alarms_add(bay->studio->alarms);
        bay->missing[i] = i < bay->rules.count ? xp_alarms_add(bay->studio->alarms) : NULL;
    }
    bay->links = xp_links_create(xp_hub_loop(bay->hub), &host, bay);
    return bay->links ? 0 : xp_fail_memory(err);
}

static void stop(void *self)
{
    struct bay *bay = self;
    bay->stopping = true;
    if (bay->links)
        xp_links_stop(bay->links);
}

static void destroy(void *self)
{
    struct bay *bay = self;
    xp_links_destroy(&bay->links);
    xp_rules_clear(&bay->rules);
}

const xp_surface xp_panel_bay = {sizeof(struct bay), create, check, start, update, stop, destroy};
