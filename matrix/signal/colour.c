#include "matrix/signal/colour.h"

#include <math.h>

xp_colour_matrix xp_colour_matrix_for_height(int height)
{
    return height <= 576 ? XP_BT601 : XP_BT709;
}

xp_rgb xp_colour_weights(xp_colour_matrix matrix)
{
    return matrix == XP_BT601 ? (xp_rgb){0.299, 0.587, 0.114} : (xp_rgb){0.2126, 0.7152, 0.0722};
}

xp_colour xp_colour_from_rgb(xp_rgb rgb, xp_colour_matrix matrix)
{
    xp_rgb k = xp_colour_weights(matrix);
    double y = k.r * rgb.r + k.g * rgb.g + k.b * rgb.b;
    return (xp_colour){(int16_t)lround(y * XP_LEVEL_WHITE),
                       (int16_t)lround((rgb.b - y) / (1 - k.b) * XP_LEVEL_CHROMA_PEAK),
                       (int16_t)lround((rgb.r - y) / (1 - k.r) * XP_LEVEL_CHROMA_PEAK)};
}

xp_rgb xp_colour_to_rgb(xp_colour colour, xp_colour_matrix matrix)
{
    xp_rgb k = xp_colour_weights(matrix);
    double y = (double)colour.y / XP_LEVEL_WHITE;
    double r = y + (1 - k.r) * colour.cr / XP_LEVEL_CHROMA_PEAK;
    double b = y + (1 - k.b) * colour.cb / XP_LEVEL_CHROMA_PEAK;
    return (xp_rgb){r, (y - k.r * r - k.b * b) / k.g, b};
}

xp_rgb xp_rgb_from_hex(uint32_t hex)
{
    return (xp_rgb){(hex >> 16 & 255) / 255.0, (hex >> 8 & 255) / 255.0, (hex & 255) / 255.0};
}

static uint32_t to_byte(double value)
{
    return (uint32_t)lround(fmin(fmax(value, 0), 1) * 255);
}

uint32_t xp_rgb_to_hex(xp_rgb rgb)
{
    return to_byte(rgb.r) << 16 | to_byte(rgb.g) << 8 | to_byte(rgb.b);
}

int16_t xp_gain_from_share(double share)
{
    return (int16_t)lround(fmin(fmax(share * 32768, 0), XP_OPAQUE));
}
