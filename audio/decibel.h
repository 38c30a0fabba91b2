/* Between decibels and gains. Pure functions; any thread. */
#pragma once

#define XP_SILENCE_DB (-120.0)

/* XP_SILENCE_DB and below is a gain of exactly 0. */
double xp_db_to_gain(double db);

/* Never below XP_SILENCE_DB. */
double xp_gain_to_db(double gain);
