#include "audio/track.h"

#include <stdlib.h>
#include <string.h>

#include "audio/samples.h"

int xp_track_init(xp_track *track, int length)
{
    *track = (xp_track){.ring = calloc(1, xp_samples_size(length)), .length = length};
    return track->ring ? 0 : -ENOMEM;
}

void xp_track_release(xp_track *track)
{
    free(track->ring);
    track->ring = NULL;
}

/* `at`, or the oldest sample kept if that is later. */
static int64_t kept_from(const xp_track *track, int64_t at)
{
    int64_t oldest = track->end > track->length ? track->end - track->length : 0;
    return at > oldest ? at : oldest;
}

/* Where `at` is kept, and in *run how many samples before `end` follow without a wrap. */
static float *locate(const xp_track *track, int64_t at, int64_t end, int *run)
{
    int offset = (int)(at % track->length);
    *run = end - at < track->length - offset ? (int)(end - at) : track->length - offset;
    return track->ring + offset * XP_CHANNELS;
}

int xp_track_write(xp_track *track, xp_sound_block block)
{
    if (!block.samples)
        return 0;
    int64_t gap = track->end, end = block.first_sample + block.count;
    if (end > track->end)
        track->end = end;
    int run, insane = 0;
    for (int64_t at = kept_from(track, gap); at < block.first_sample; at += run) {
        float *place = locate(track, at, block.first_sample, &run);
        memset(place, 0, xp_samples_size(run));
    }
    for (int64_t at = kept_from(track, block.first_sample); at < end; at += run) {
        float *place = locate(track, at, end, &run);
        const float *from = block.samples + (at - block.first_sample) * XP_CHANNELS;
        insane += xp_samples_copy_sane(place, from, run);
    }
    return insane;
}

bool xp_track_read(const xp_track *track, float *out, int count, int64_t first_sample)
{
    int64_t start = kept_from(track, first_sample);
    int64_t end = first_sample + count < track->end ? first_sample + count : track->end;
    if (start >= end)
        return false;
    if (end - start < count)
        memset(out, 0, xp_samples_size(count));
    int run;
    for (int64_t at = start; at < end; at += run) {
        const float *place = locate(track, at, end, &run);
        memcpy(out + (at - first_sample) * XP_CHANNELS, place, xp_samples_size(run));
    }
    return true;
}
