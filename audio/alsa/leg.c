#include "audio/alsa/leg.h"

#include <math.h>

#include "audio/samples.h"

int xp_leg_open(xp_leg *leg, const xp_pcm *pcm)
{
    if (pcm->playback) {
        for (xp_sound_chunk stale; xp_queue_pop(leg->chunks, &stale) == 0;)
            continue;
        leg->drift = xp_drift_create(pcm->rate);
        return leg->drift ? 0 : -ENOMEM;
    }
    if (pcm->rate == XP_SAMPLE_RATE)
        return 0;
    leg->resampler = xp_resampler_create(pcm->rate, XP_SAMPLE_RATE);
    return leg->resampler ? 0 : -ENOMEM;
}

void xp_leg_close(xp_leg *leg)
{
    xp_drift_destroy(&leg->drift);
    xp_resampler_destroy(&leg->resampler);
}

void xp_leg_capture(xp_leg *leg, const xp_pcm *pcm, const uint8_t *bytes, int64_t time_ns)
{
    xp_sound_chunk chunk = {.time_ns = time_ns, .count = pcm->step};
    float native[XP_PCM_STEP_MAX * XP_CHANNELS];
    xp_coding_read(&pcm->coding, leg->pick, leg->resampler ? native : chunk.samples, bytes,
                   pcm->step);
    if (leg->resampler) {
        double backlog = xp_resampler_backlog(leg->resampler);
        chunk.time_ns -= llround(backlog * XP_NS_PER_SECOND / pcm->rate);
        chunk.count =
            xp_resampler_run(leg->resampler, chunk.samples, XP_CHUNK_SAMPLES, native, pcm->step);
    }
    xp_queue_push(leg->chunks, &chunk); /* if it is lost, the next timestamp shows that */
}

void xp_leg_play(xp_leg *leg, const xp_pcm *pcm, float *sum, int64_t time_ns, int64_t delay_ns)
{
    float samples[XP_PCM_STEP_MAX * XP_CHANNELS];
    xp_drift_drain(leg->drift, leg->chunks);
    bool under_way = xp_pcm_is_under_way(pcm);
    if (!under_way)
        xp_drift_interrupt(leg->drift);
    if (xp_drift_take(leg->drift, samples, pcm->step, time_ns, delay_ns) && under_way)
        xp_coding_place(&pcm->coding, leg->pick, sum, samples, pcm->step);
    xp_drift_status status = xp_drift_read(leg->drift);
    leg->ppm = -status.ppm;
    leg->late_ms = status.late_ms;
}

int xp_leg_send(xp_leg *leg, xp_sound_block block, int64_t time_ns)
{
    int rc = 0;
    xp_sound_chunk chunk;
    for (int done = 0; rc == 0 && done < block.count; done += chunk.count) {
        chunk.time_ns = time_ns + done * XP_NS_PER_SECOND / XP_SAMPLE_RATE;
        chunk.count = xp_samples_slice(chunk.samples, block, done);
        rc = xp_queue_push(leg->chunks, &chunk);
    }
    leg->sent_until_ns = time_ns + block.count * XP_NS_PER_SECOND / XP_SAMPLE_RATE;
    return rc;
}
