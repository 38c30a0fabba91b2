#include "matrix/sources/composite/decoder.h"

#include <complex.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "matrix/signal/colour.h"
#include "matrix/signal/lowpass.h"

/* Lines are first resampled to BT.601 pixels, so the rest is the same at any sample rate. Loops
 * have fixed lengths and separate arrays, which lets the compiler use vectors. */
enum {
    PHASES = 256,
    TAPS = 16,
    REACH = 10, /* of the chroma filter */
    MARGIN = 12,
    WIDE = XP_SD_WIDTH + 2 * MARGIN,
    BURST_PIXELS = 24,
    RING = 5,
};

/* Chroma differences between the lines above and below, over which the comb gives way. Below the
 * first are those that PAL's 25 Hz offset makes out of fine luma. */
#define COMB_WHOLLY 0.035F
#define COMB_NOT_AT_ALL 0.09F

/* In shares of black to white. */
struct line {
    float signal[WIDE];
    float sine[WIDE], cosine[WIDE]; /* the carriers of U and V */
    float u[XP_SD_WIDTH], v[XP_SD_WIDTH];
};

struct lock {
    double complex phase; /* of +U at 0H; zero kills the colour */
    int v_sign;
};

struct xp_colour_decoder {
    const xp_line_standard *standard;
    int16_t interpolator[PHASES][TAPS];
    float chroma_filter[2 * REACH + 1];
    double complex burst_window[BURST_PIXELS];
    int burst_pixel;
    float sine[WIDE], cosine[WIDE]; /* the subcarrier, from a phase of zero at 0H */

    const xp_synced *synced;
    float gain, black;
    struct lock locks[XP_LINES_MAX];
    struct line ring[RING];
};

xp_colour_decoder *xp_colour_decoder_create(const xp_line_standard *standard)
{
    xp_colour_decoder *decoder = calloc(1, sizeof *decoder);
    if (!decoder)
        return NULL;
    decoder->standard = standard;
    double weights[2 * REACH + 1],
        step = 2 * M_PI * xp_line_cycles(standard) / standard->line_pixels;
    for (int phase = 0; phase < PHASES; phase++) {
        xp_lowpass_weights(weights, TAPS, (xp_lowpass){0.5, TAPS / 2.0, 5},
                           TAPS / 2.0 - 1 + (phase + 0.5) / PHASES);
        xp_weights_round(decoder->interpolator[phase], weights, TAPS, 8192);
    }
    xp_lowpass_weights(weights, 2 * REACH + 1, (xp_lowpass){1.7 / 13.5, REACH + 1, 7}, REACH);
    for (int t = 0; t <= 2 * REACH; t++)
        decoder->chroma_filter[t] = (float)(2 * weights[t]);
    for (int i = 0; i < WIDE; i++) {
        decoder->sine[i] = (float)sin(step * (standard->first_pixel - MARGIN + i));
        decoder->cosine[i] = (float)cos(step * (standard->first_pixel - MARGIN + i));
    }
    double middle_us = standard->burst_start_us + standard->burst_us / 2;
    decoder->burst_pixel = (int)lround(middle_us * XP_SD_PIXELS_PER_US - BURST_PIXELS / 2.0);
    for (int i = 0; i < BURST_PIXELS; i++)
        decoder->burst_window[i] = (1 - cos(2 * M_PI * (i + 0.5) / BURST_PIXELS)) * 2 /
                                   BURST_PIXELS * I * cexp(-I * step * (decoder->burst_pixel + i));
    return decoder;
}

void xp_colour_decoder_destroy(xp_colour_decoder **decoder)
{
    free(*decoder);
    *decoder = NULL;
}

static int interpolate(const int16_t *samples, const int16_t *weights)
{
    int sum = 0;
    for (int t = 0; t < TAPS; t++)
        sum += samples[t] * weights[t];
    return sum;
}

/* `count` pixels of a line, from `first` after its 0H. */
static void resample(const xp_colour_decoder *decoder, float *out, int line, int first, int count)
{
    const xp_synced *synced = decoder->synced;
    double step = synced->line_length / decoder->standard->line_pixels;
    double start = synced->zero_h[line - 1] + first * step + 1 - TAPS / 2.0;
    int origin = (int)floor(start), span = (int)(count * step) + TAPS + 2;

    int16_t copy[2 * XP_LINE_LENGTH_MAX];
    const int16_t *samples = copy;
    if (origin >= 0 && origin + span <= synced->count)
        samples = synced->samples + origin;
    else
        for (int i = 0; i < span; i++)
            copy[i] = (int16_t)xp_synced_sample(synced, origin + i);

    int64_t place = llround(ldexp(start - origin, 32)), stride = llround(ldexp(step, 32));
    float gain = decoder->gain / 8192, black = decoder->black * decoder->gain;
    for (int i = 0; i < count; i++, place += stride) {
        const int16_t *weights = decoder->interpolator[(uint32_t)place >> 24];
        out[i] = (float)interpolate(samples + (place >> 32), weights) * gain - black;
    }
}

static double complex read_burst(const xp_colour_decoder *decoder, int line)
{
    float pixels[BURST_PIXELS];
    resample(decoder, pixels, line, decoder->burst_pixel, BURST_PIXELS);
    double complex burst = 0;
    for (int i = 0; i < BURST_PIXELS; i++)
        burst += pixels[i] * decoder->burst_window[i];
    return burst;
}

static void lock_to_bursts(xp_colour_decoder *decoder)
{
    const xp_line_standard *standard = decoder->standard;
    double complex bursts[XP_LINES_MAX], turn = cexp(2 * M_PI * I * xp_line_cycles(standard));
    double faint = 0.25 * standard->burst_mv / standard->white_mv, swing = 0;
    int coloured = 0;
    for (int i = 0; i < standard->lines; i++) {
        bursts[i] = read_burst(decoder, i + 1);
        coloured += cabs(bursts[i]) > faint;
        /* PAL's burst swings back by 90 degrees on to each line with V positive. */
        if (i > 0)
            swing += cimag(bursts[i] * conj(bursts[i - 1] * turn)) * (i % 2 ? 1 : -1);
    }
    double complex phase = 0, offset = cexp(-I * standard->burst_degrees * M_PI / 180);
    for (int i = 0; i < standard->lines; i++) {
        bool negative = standard->alternates && (i % 2 == 1) == (swing > 0);
        if (cabs(bursts[i]) > faint && coloured > standard->lines / 2)
            phase = bursts[i] / cabs(bursts[i]) * (negative ? conj(offset) : offset);
        decoder->locks[i] = (struct lock){phase, negative ? -1 : 1};
        phase *= turn;
    }
}

static void demodulate(float *restrict out, const float *restrict signal,
                       const float *restrict carrier, const float *restrict filter)
{
    float product[WIDE];
    for (int i = 0; i < WIDE; i++)
        product[i] = signal[i] * carrier[i];
    for (int i = 0; i < XP_SD_WIDTH; i++) {
        const float *middle = product + MARGIN + i;
        float sum = filter[REACH] * middle[0];
#pragma GCC unroll 10
        for (int t = 1; t <= REACH; t++)
            sum += filter[REACH + t] * (middle[-t] + middle[t]);
        out[i] = sum;
    }
}

static void load_line(const xp_colour_decoder *restrict decoder, struct line *restrict into,
                      int line)
{
    resample(decoder, into->signal, line, decoder->standard->first_pixel - MARGIN, WIDE);
    struct lock lock = decoder->locks[line - 1];
    float real = (float)creal(lock.phase), imaginary = (float)cimag(lock.phase);
    for (int i = 0; i < WIDE; i++) {
        into->sine[i] = decoder->sine[i] * real + decoder->cosine[i] * imaginary;
        into->cosine[i] =
            (decoder->cosine[i] * real - decoder->sine[i] * imaginary) * (float)lock.v_sign;
    }
    demodulate(into->u, into->signal, into->sine, decoder->chroma_filter);
    demodulate(into->v, into->signal, into->cosine, decoder->chroma_filter);
}

/* Luma that looks like chroma has the opposite sign in the lines either side, so their mean with
 * this one cancels it. Where those two differ, the colour itself is changing and the line keeps its
 * own. */
static void comb(float out[restrict 3][XP_SD_WIDTH], const struct line *restrict above,
                 const struct line *restrict here, const struct line *restrict below)
{
    for (int i = 0; i < XP_SD_WIDTH; i++) {
        float change = fabsf(above->u[i] - below->u[i]) + fabsf(above->v[i] - below->v[i]);
        /* From a quarter down to nothing, with no branch to keep the loop from vectors. */
        float ramp = fabsf(change - COMB_NOT_AT_ALL) - fabsf(change - COMB_WHOLLY);
        float share = (1 + ramp / (COMB_NOT_AT_ALL - COMB_WHOLLY)) / 8;
        float u = here->u[i] + share * (above->u[i] + below->u[i] - 2 * here->u[i]);
        float v = here->v[i] + share * (above->v[i] + below->v[i] - 2 * here->v[i]);
        out[0][i] =
            here->signal[MARGIN + i] - u * here->sine[MARGIN + i] - v * here->cosine[MARGIN + i];
        out[1][i] = u;
        out[2][i] = v;
    }
}

static inline int16_t to_level(float value, int low, int high)
{
    int level = (int)(value + 65536.5F) - 65536;
    return (int16_t)(level < low ? low : level > high ? high : level);
}

static void store_row(xp_frame *picture, int row, float planes[3][XP_SD_WIDTH])
{
    xp_rgb weights = xp_colour_weights(XP_BT601);
    const float to_cb = (float)(XP_LEVEL_CHROMA_PEAK / (XP_U_SCALE * (1 - weights.b)));
    const float to_cr = (float)(XP_LEVEL_CHROMA_PEAK / (XP_V_SCALE * (1 - weights.r)));
    /* The codes that a 10-bit picture can hold. */
    const int low = 4 << XP_LEVEL_SHIFT, high = 1019 << XP_LEVEL_SHIFT;
    const int chroma_high = high - XP_LEVEL_CHROMA_ZERO;
    int16_t *y = xp_frame_row(picture, XP_PLANE_Y, row);
    int16_t *cb = xp_frame_row(picture, XP_PLANE_CB, row);
    int16_t *cr = xp_frame_row(picture, XP_PLANE_CR, row);
    for (int i = 0; i < XP_SD_WIDTH; i++)
        y[i] = to_level(planes[0][i] * XP_LEVEL_WHITE, low - XP_LEVEL_LUMA_ZERO,
                        high - XP_LEVEL_LUMA_ZERO);
    for (int i = 0; i < XP_SD_WIDTH / 2; i++) {
        cb[i] = to_level(planes[1][2 * i] * to_cb, -chroma_high, chroma_high);
        cr[i] = to_level(planes[2][2 * i] * to_cr, -chroma_high, chroma_high);
    }
}

/* A field that ends on a half line has a sync pulse where the rest of that line would be. */
static void blank_half_line(const xp_line_standard *standard, int line,
                            float planes[3][XP_SD_WIDTH])
{
    int from = standard->line_pixels / 2 - standard->first_pixel - MARGIN;
    for (int field = 0; field < 2; field++)
        for (int plane = 0; plane < 3; plane++)
            if (standard->picture_halves[field].last == 2 * (line - 1))
                memset(planes[plane] + from, 0, (size_t)(XP_SD_WIDTH - from) * sizeof(float));
}

static void decode_field(xp_colour_decoder *decoder, xp_frame *picture, int parity)
{
    const xp_line_standard *standard = decoder->standard;
    int first = xp_line_of_row(standard, standard->studio_top_row + parity);
    int gap = standard->alternates ? 2 : 1; /* to the nearest line with the subcarrier inverted */
    struct line *ring = decoder->ring;
    for (int line = first - gap; line < first + gap; line++)
        load_line(decoder, &ring[line % RING], line);
    for (int row = parity, line = first; row < picture->height; row += 2, line++) {
        float planes[3][XP_SD_WIDTH];
        load_line(decoder, &ring[(line + gap) % RING], line + gap);
        comb(planes, &ring[(line - gap) % RING], &ring[line % RING], &ring[(line + gap) % RING]);
        blank_half_line(standard, line, planes);
        store_row(picture, row, planes);
    }
}

void xp_colour_decoder_run(xp_colour_decoder *decoder, const xp_synced *synced, xp_frame *picture)
{
    const xp_line_standard *standard = decoder->standard;
    double per_mv = (synced->tip - synced->blanking) / standard->sync_mv;
    decoder->synced = synced;
    decoder->gain = (float)(1 / (per_mv * (standard->white_mv - standard->black_mv)));
    decoder->black = (float)(synced->blanking + per_mv * standard->black_mv);
    lock_to_bursts(decoder);
    decode_field(decoder, picture, 0);
    decode_field(decoder, picture, 1);
}
