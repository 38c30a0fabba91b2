#include "engine/automation/glide.h"

#include <math.h>
#include <stdlib.h>

#include "engine/command/param.h"
#include "engine/give.h"

struct xp_setting_glide {
    double from, to;
    int64_t first_frame, frames; /* at rest when `frames` is 0 */
};

int xp_glides_init(xp_glides *glides, const xp_settings *settings, xp_engine *engine)
{
    *glides = (xp_glides){settings, engine,
                          calloc((size_t)settings->count + 1, sizeof(struct xp_setting_glide))};
    return glides->each ? 0 : -ENOMEM;
}

void xp_glides_clear(xp_glides *glides)
{
    free(glides->each);
    *glides = (xp_glides){0};
}

static void come_to_rest(xp_glides *glides, int index)
{
    glides->moving -= glides->each[index].frames > 0;
    glides->each[index].frames = 0;
}

static bool is_quantity(const xp_field *field)
{
    return (field->type == XP_REAL || field->type == XP_INTEGER || field->type == XP_COLOUR) &&
           !(field->flags & XP_ORDINAL);
}

bool xp_glides_begin(xp_glides *glides, int index, double to, int64_t frames)
{
    const xp_control *param = glides->settings->params[index];
    come_to_rest(glides, index);
    if (frames < 2 || !is_quantity(param->field))
        return false;
    glides->each[index] = (struct xp_setting_glide){xp_param_number(param), to,
                                                    xp_engine_tick(glides->engine)->frame, frames};
    glides->moving++;
    return true;
}

void xp_glides_cancel(xp_glides *glides, int index)
{
    if (!glides->stepping)
        come_to_rest(glides, index);
}

static double between(double from, double to, double position)
{
    return from + (to - from) * position;
}

static double between_colours(uint32_t from, uint32_t to, double position)
{
    double colour = 0;
    for (int shift = 16; shift >= 0; shift -= 8)
        colour = colour * 256 + round(between(from >> shift & 255, to >> shift & 255, position));
    return colour;
}

static double value_at(const struct xp_setting_glide *glide, xp_type type, int64_t steps)
{
    double position = (double)steps / (double)glide->frames;
    if (steps >= glide->frames)
        return glide->to;
    if (type == XP_COLOUR)
        return between_colours((uint32_t)glide->from, (uint32_t)glide->to, position);
    double number = between(glide->from, glide->to, position);
    return type == XP_INTEGER ? round(number) : number;
}

void xp_glides_step(xp_glides *glides)
{
    int64_t frame = xp_engine_tick(glides->engine)->frame;
    glides->stepping = true;
    for (int i = 0; glides->moving && i < glides->settings->count; i++) {
        const struct xp_setting_glide *glide = &glides->each[i];
        if (!glide->frames)
            continue;
        const xp_control *param = glides->settings->params[i];
        int64_t steps = frame - glide->first_frame + 1;
        xp_value value = {value_at(glide, param->field->type, steps)};
        xp_give_value(glides->engine, param, value, NULL);
        if (steps >= glide->frames)
            come_to_rest(glides, i);
    }
    glides->stepping = false;
}
