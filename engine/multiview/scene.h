/* All that one multiview shows of one frame. The frame thread gathers it and hands it to a
 * viewer, which only reads it. */
#pragma once

#include "engine/multiview/wall.h"

typedef struct xp_scene {
    xp_wall_settings settings;
    const xp_wall *wall;
    const xp_state *state;
    xp_frame *pictures[XP_INPUT_COUNT]; /* of the wall's sources; NULL shows as black */
    bool sound_only[XP_INPUT_COUNT];
    xp_tally tally[XP_INPUT_COUNT];
} xp_scene;

/* Which of its choices a parameter shows; "" if there is no such parameter. */
static inline const char *xp_scene_choice(const xp_scene *scene, const xp_control *param)
{
    return param ? param->field->choices[(int)xp_state_number(scene->state, param)] : "";
}
