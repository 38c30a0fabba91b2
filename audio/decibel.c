#include "audio/decibel.h"

#include <math.h>

double xp_db_to_gain(double db)
{
    return db <= XP_SILENCE_DB ? 0 : pow(10, db / 20);
}

double xp_gain_to_db(double gain)
{
    return gain > 0 ? fmax(20 * log10(gain), XP_SILENCE_DB) : XP_SILENCE_DB;
}
