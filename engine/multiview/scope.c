#include "engine/multiview/scope.h"

#include <math.h>
#include <stdlib.h>

#include "effects/packing.h"

#define LOWEST (-0.1) /* of the waveform's screen: just past the range of 8-bit codes */
#define HIGHEST 1.12
#define ROWS_MAX 270
#define SWEEPS_PER_ROW 12 /* enough to join the colour bars; noise would take for ever */

/* 16.16 fixed point: offset + gain * value. */
struct deflection {
    int32_t offset, gain;
    int last; /* pixel */
};

struct beam {
    xp_trace *trace;
    const xp_scope_face *face;
    int pixels;
    struct deflection across, down;
    xp_rgb weights;
};

double xp_scope_row(const xp_scope_face *face, double level)
{
    return face->height * (HIGHEST - level) / (HIGHEST - LOWEST);
}

xp_rect xp_scope_lane(const xp_scope_face *face, int channel)
{
    int lanes = face->view == XP_VIEW_PARADE ? 3 : 1, gap = face->margin / 8 * 2;
    int pitch = (face->width - face->margin) / lanes / 2 * 2;
    return (xp_rect){face->margin + channel * pitch, 0, pitch - gap, face->height};
}

void xp_scope_vector(const xp_scope_face *face, double cb, double cr, double *x, double *y)
{
    double scale = 0.48 * fmin(face->width * face->pixel_aspect, face->height) / XP_VECTOR_RIM;
    *x = face->width / 2.0 + cb * scale / face->pixel_aspect;
    *y = face->height / 2.0 - cr * scale;
}

static struct deflection deflection(double at_zero, double at_full, int full, int pixels)
{
    return (struct deflection){(int32_t)lround(at_zero * 65536),
                               (int32_t)lround((at_full - at_zero) * 65536 / full), pixels - 1};
}

static int deflect(struct deflection by, int value)
{
    int pixel = (int)((by.offset + (int64_t)by.gain * value) >> 16);
    return pixel < 0 ? 0 : pixel > by.last ? by.last : pixel;
}

static void trace_levels(const struct beam *beam, int channel, const int16_t *levels, int count)
{
    xp_rect lane = xp_scope_lane(beam->face, channel);
    int pitch = (lane.width << 16) / count;
    for (int i = 0; i < count; i++)
        xp_trace_hit(beam->trace, lane.x + (i * pitch >> 16), deflect(beam->down, levels[i]));
}

/* One value for each chroma sample, in the levels of luma. */
static void trace_parade(const struct beam *beam, xp_line line)
{
    const float per_chroma = (float)XP_LEVEL_WHITE / XP_LEVEL_CHROMA_PEAK;
    xp_rgb k = beam->weights;
    const float shares[3][2] = {
        {0, (float)(1 - k.r)},
        {(float)(-(1 - k.b) * k.b / k.g), (float)(-(1 - k.r) * k.r / k.g)},
        {(float)(1 - k.b), 0},
    };
    int16_t levels[XP_WIDTH_MAX / 2];
    int count = beam->pixels / 2;
    for (int channel = 0; channel < 3; channel++) {
        int cb = (int)(shares[channel][0] * per_chroma * 4096);
        int cr = (int)(shares[channel][1] * per_chroma * 4096);
        for (int i = 0; i < count; i++) {
            int level = line.y[2 * i] + ((cb * line.cb[i] + cr * line.cr[i]) >> 12);
            levels[i] = (int16_t)(level > INT16_MAX ? INT16_MAX : level);
        }
        trace_levels(beam, channel, levels, count);
    }
}

static void trace_vectors(const struct beam *beam, xp_line line, bool joined)
{
    int sweeps = joined ? SWEEPS_PER_ROW : 0, far = beam->face->height / 8, last_x = 0, last_y = 0;
    for (int i = 0; i < beam->pixels / 2; i++) {
        int x = deflect(beam->across, line.cb[i]), y = deflect(beam->down, line.cr[i]);
        if (i && abs(x - last_x) + abs(y - last_y) > far && sweeps-- > 0)
            xp_trace_sweep(beam->trace, last_x, last_y, x, y);
        xp_trace_hit(beam->trace, x, y);
        last_x = x;
        last_y = y;
    }
}

/* A flat colour falls on one pixel, too small to see; like a real beam, it blooms. */
static void bloom(xp_trace *trace, int bright, int radius)
{
    for (int y = radius; y < trace->height - radius; y++) {
        for (int x = radius; x < trace->width - radius; x++) {
            uint16_t *centre = &trace->hits[y * trace->width + x];
            for (int dy = -radius; *centre > bright && dy <= radius; dy++)
                for (int dx = -radius; dx <= radius; dx++)
                    if (centre[dy * trace->width + dx] < bright)
                        centre[dy * trace->width + dx] = (uint16_t)bright;
        }
    }
}

static void aim(struct beam *beam)
{
    const xp_scope_face *face = beam->face;
    if (face->view != XP_VIEW_VECTORSCOPE) {
        beam->down =
            deflection(xp_scope_row(face, 0), xp_scope_row(face, 1), XP_LEVEL_WHITE, face->height);
        return;
    }
    double x[2], y[2];
    xp_scope_vector(face, 0, 0, &x[0], &y[0]);
    xp_scope_vector(face, 0.5, 0.5, &x[1], &y[1]);
    beam->across = deflection(x[0], x[1], XP_LEVEL_CHROMA_PEAK, face->width);
    beam->down = deflection(y[0], y[1], XP_LEVEL_CHROMA_PEAK, face->height);
}

static void glow(xp_trace *trace, const xp_scope_face *face, double samples,
                 xp_colour_matrix matrix)
{
    static const uint32_t channel_inks[] = {0xff8078, 0x80ff98, 0x88b0ff};
    if (face->view == XP_VIEW_VECTORSCOPE) {
        double full = fmin(fmax(samples / 400, 2), 4000);
        bloom(trace, (int)ceil(full), 1 + face->height / 600);
        xp_trace_glow(trace, 0, face->width, full, XP_BEAM_INK, matrix);
        return;
    }
    /* Full brightness is a column's samples spread over a twelfth of the height. */
    double full = samples / xp_scope_lane(face, 0).width / (face->height / 12.0);
    if (face->view == XP_VIEW_WAVEFORM)
        xp_trace_glow(trace, 0, face->width, 2 * full, XP_BEAM_INK, matrix);
    for (int channel = 0; face->view == XP_VIEW_PARADE && channel < 3; channel++)
        xp_trace_glow(trace, channel ? xp_scope_lane(face, channel).x : 0,
                      channel < 2 ? xp_scope_lane(face, channel + 1).x : face->width, full,
                      channel_inks[channel], matrix);
}

const xp_frame *xp_scope_trace(xp_trace *trace, const xp_scope_face *face, const xp_frame *picture,
                               const xp_studio *studio)
{
    const xp_format *format = &studio->format;
    if (xp_scope_lane(face, 0).width <= 0 || xp_trace_begin(trace, face->width, face->height) < 0)
        return NULL;
    struct beam beam = {trace, face, format->width, .weights = xp_colour_weights(format->matrix)};
    aim(&beam);
    _Alignas(64) int16_t y[XP_WIDTH_MAX], cb[XP_WIDTH_MAX / 2], cr[XP_WIDTH_MAX / 2];
    xp_line line = {y, cb, cr};
    xp_line_clear(line, XP_WIDTH_MAX);
    int rows = format->height < ROWS_MAX ? format->height : ROWS_MAX;
    for (int row = 0; row < rows; row++) {
        if (picture)
            xp_unpack_row(xp_kernels_for(studio->options.cpu), picture,
                          xp_format_is_interlaced(format), row * format->height / rows,
                          (xp_span){0, xp_round_to_blocks(format->width)}, line);
        if (face->view == XP_VIEW_WAVEFORM)
            trace_levels(&beam, 0, y, format->width);
        else if (face->view == XP_VIEW_PARADE)
            trace_parade(&beam, line);
        else
            trace_vectors(&beam, line, row % 8 == 0);
    }
    glow(trace, face, rows * format->width / 2.0, format->matrix);
    return trace->frame;
}
