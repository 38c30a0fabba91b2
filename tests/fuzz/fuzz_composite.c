/* Composite input. Random bytes never hold a frame's worth of sync, so the input is a list of
 * injuries to a good waveform, which `./run fuzz` renders from waveform.ini. */
#include <string.h>

#include "matrix/signal/pool.h"
#include "matrix/sources/composite/decoder.h"
#include "tests/fuzz/target.h"

enum {
    SAMPLES = 3 * 525 * 910 / 2 /* a frame and a half of NTSC */
};

struct injury {
    uint32_t start;
    uint16_t length;
    int8_t gain, offset; /* in 64ths, and in 256s */
};

static void load_good(int16_t samples[SAMPLES])
{
    FILE *file = fopen("waveform.cvbs", "rbe");
    assert(file);
    size_t count = fread(samples, sizeof *samples, SAMPLES, file);
    assert(count == SAMPLES);
    fclose(file);
}

static void decode(const xp_synced *found)
{
    xp_colour_decoder *decoder = xp_colour_decoder_create(found->standard);
    xp_pool *pool = xp_pool_create(XP_LAYOUT_WORKING, XP_SD_WIDTH, found->standard->studio_rows, 1);
    xp_frame *picture = xp_pool_take(pool);
    xp_colour_decoder_run(decoder, found, picture);
    xp_frame_release(&picture);
    xp_pool_destroy(&pool);
    xp_colour_decoder_destroy(&decoder);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    static int16_t samples[SAMPLES];
    load_good(samples);
    struct injury injury;
    for (size_t at = 0; at + sizeof injury <= size; at += sizeof injury) {
        memcpy(&injury, bytes + at, sizeof injury);
        uint32_t start = injury.start % SAMPLES;
        for (uint32_t i = start; i < start + injury.length && i < SAMPLES; i++)
            samples[i] = (int16_t)(samples[i] * injury.gain / 64 + injury.offset * 256);
    }
    xp_synced found;
    xp_error err;
    int rc = xp_synced_find(&found, samples, SAMPLES, &err);
    assert(rc == 0 || size >= sizeof injury);
    if (rc == 0)
        decode(&found);
    return 0;
}
