/* The weights that resize one axis of a picture, for a sample that falls anywhere between two of
 * the input's. A bank lives in a plan, and is immutable: any thread may read it. Nothing can fail.
 */
#pragma once

#include "effects/plan.h"

#define XP_SMALLEST_FILTERED 0.02 /* smaller pictures are filtered as if they were this size */
#define XP_TAPS_MAX 208           /* for that size */

typedef struct xp_filter_bank {
    int taps;   /* a multiple of XP_TAP_GROUP; those that the filter does not reach weigh 0 */
    int phases; /* places between two samples */
    double radius;
    const int16_t *weights;
} xp_filter_bank;

/* The weights of the samples from `first` on. */
typedef struct xp_taps {
    int first;
    const int16_t *weights;
} xp_taps;

/* Catmull-Rom, if `sharp`, and otherwise a triangle. Each set of weights adds up to exactly
 * `unity`, at most 16384, so that flat areas stay flat. */
xp_filter_bank xp_filter_bank_make(xp_plan *plan, double scale, bool sharp, int unity);

/* `centre` is in input samples, by index, and is rounded by at most a thousandth of an output
 * pixel. */
xp_taps xp_filter_bank_at(const xp_filter_bank *bank, double centre);
