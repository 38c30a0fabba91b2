#include "engine/composite/tbc.h"

#include <inttypes.h>
#include <math.h>

/* In samples of a row. */
struct layout {
    const char *system;
    int width;
    int lead_in; /* ahead of the first one after 0H; NTSC hues depend on it */
    xp_bounds burst, picture;
    int colour_fields;
};

static const struct layout *layout_of(const xp_line_standard *standard)
{
    static const struct layout pal = {"PAL", 1135, 10, {109, 149}, {200, 1122}, 8};
    static const struct layout ntsc = {"NTSC", 910, 18, {93, 129}, {148, 906}, 4};
    return standard->lines == 625 ? &pal : &ntsc;
}

int xp_tbc_frame_samples(const xp_line_standard *standard)
{
    return layout_of(standard)->width * (standard->lines + 1);
}

static double steps_per_mv(const xp_line_standard *standard)
{
    return 64 * (standard->white_code - standard->blanking_code) / standard->white_mv;
}

void xp_tbc_pack(uint16_t *out, const int16_t *samples, const xp_line_standard *standard,
                 bool chroma_alone)
{
    /* Codes below 4 and above 1019 are reserved. */
    const int low = 4 * 64, high = 1019 * 64;
    const int zero = chroma_alone ? 32768 : 64 * standard->blanking_code;
    const int gain = (int)lround(steps_per_mv(standard) / XP_SAMPLE_PER_MV * 32768);
    const int count = standard->frame_samples, padded = xp_tbc_frame_samples(standard);
    samples -= layout_of(standard)->lead_in;
    for (int i = 0; i < count; i++) {
        int code = zero + ((samples[i] * gain + 16384) >> 15);
        out[i] = (uint16_t)(code < low ? low : code > high ? high : code);
    }
    for (int i = count; i < padded; i++)
        out[i] = (uint16_t)zero;
}

/* Written as it goes, as an hour has too many fields to build in memory. It holds no user's text.
 */
void xp_tbc_describe(FILE *json, const xp_line_standard *standard, int64_t frames, bool widescreen)
{
    const struct layout *layout = layout_of(standard);
    int black = 64 * (standard->blanking_code +
                      (int)lround(standard->black_mv * steps_per_mv(standard) / 64));
    fprintf(json,
            "{\"videoParameters\": {\"system\": \"%s\", \"sampleRate\": %.3f,\n"
            "  \"isSubcarrierLocked\": true, \"isWidescreen\": %s,\n"
            "  \"fieldWidth\": %d, \"fieldHeight\": %d, \"numberOfSequentialFields\": %" PRId64
            ",\n  \"colourBurstStart\": %d, \"colourBurstEnd\": %d,\n"
            "  \"activeVideoStart\": %d, \"activeVideoEnd\": %d,\n"
            "  \"black16bIre\": %d, \"white16bIre\": %d},\n \"fields\": [",
            layout->system, standard->frame_samples * xp_ratio_value(standard->frame_rate),
            widescreen ? "true" : "false", layout->width, (standard->lines + 1) / 2, 2 * frames,
            layout->burst.first, layout->burst.last, layout->picture.first, layout->picture.last,
            black, 64 * standard->white_code);
    for (int64_t field = 0; field < 2 * frames; field++)
        fprintf(json, "%s\n  {\"seqNo\": %" PRId64 ", \"isFirstField\": %s, \"fieldPhaseID\": %d}",
                field ? "," : "", field + 1, field % 2 ? "false" : "true",
                (int)(field % layout->colour_fields) + 1);
    fputs("]}\n", json);
}
