#include "engine/inputs/kinds.h"

#include "engine/inputs/titles.h"
#include "engine/inputs/transport.h"
#include "matrix/signal/words.h"
#include "matrix/sources/clip/player.h"
#include "matrix/sources/generators.h"
#include "matrix/sources/live/live.h"
#include "matrix/sources/test_signals.h"
#include "matrix/sources/title/title.h"

const xp_input_kind xp_input_kinds[] = {
    {&xp_colour_source},
    {&xp_test_signal_source},
    {&xp_bars_source},
    {&xp_title_source, &xp_title_controls},
    {&xp_graph_source, &xp_transport_class},
    {&xp_camera_source},
    {&xp_screen_source},

    /* Whatever no kind above has taken is a URL or a file. */
    {&xp_stream_source},
    {&xp_file_source, &xp_transport_class},
    {0},
};

const xp_input_kind *xp_input_kind_find(const char *input, const char **rest)
{
    for (const xp_input_kind *kind = xp_input_kinds; kind->source; kind++) {
        const xp_source_kind *source = kind->source;
        *rest = source->prefix ? xp_text_after(input, source->prefix) : input;
        if (*rest && (!source->claims || source->claims(input)))
            return kind;
    }
    return NULL;
}
