#include "engine/multiview/carriers.h"

#include <string.h>

#include "engine/command/param.h"
#include "matrix/signal/words.h"

void xp_carriers_find(xp_carriers *carriers, const xp_registry *registry)
{
    carriers->count = 0;
    for (int id = 0; id < xp_registry_count(registry) && carriers->count < XP_CARRIERS_MAX; id++) {
        const xp_control *control = xp_registry_at(registry, id);
        const char *name = xp_text_after(control->target, "outputs.");
        if (!name || !control->field || strcmp(control->field->name, "kind") != 0)
            continue;
        const char *kind = control->field->choices[(int)xp_param_number(control)];
        if (strcmp(kind, "other") == 0)
            continue;
        carriers->all[carriers->count++] = (xp_carrier){
            .name = name,
            .streams = strcmp(kind, "stream") == 0,
            .on = xp_registry_param(registry, "outputs.%s.on", name),
            .health = xp_registry_param(registry, "outputs.%s.health", name),
            .seconds = xp_registry_param(registry, "outputs.%s.seconds", name),
            .bit_rate = xp_registry_param(registry, "outputs.%s.bit_rate", name),
        };
    }
}
