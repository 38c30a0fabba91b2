/* Every kernel that is written in lanes. Include after one of the lanes_*.h. */
#pragma once

#include "effects/kernels/generic/fused.h"
#include "effects/kernels/generic/keys.h"
#include "effects/kernels/generic/patterns.h"
#include "effects/kernels/generic/sums.h"
#include "effects/kernels/generic/surveys.h"

#define GENERIC_KERNELS                                                                         \
    .copy = copy, .widen_8 = widen_8, .widen_10 = widen_10, .narrow_8 = narrow_8,               \
    .narrow_10 = narrow_10, .widen_nv12 = widen_nv12, .narrow_nv12 = narrow_nv12,               \
    .widen_packed = widen_packed, .narrow_packed = narrow_packed, .fill = fill, .mix = mix,     \
    .scale = scale, .accumulate = accumulate, .maximum = maximum, .ramp = ramp,                 \
    .full_additive = full_additive, .non_additive = non_additive, .cross = cross,               \
    .attenuate = attenuate, .over = over, .correct = correct, .chroma_key = chroma_key,         \
    .pattern_levels = pattern_levels, .picture_levels = picture_levels,                         \
    .pattern_matte = pattern_matte, .extend_range = extend_range, .survey = survey,             \
    .widen_mix_8 = widen_mix_8, .mix_8 = mix_8, .cross_8 = cross_8,                             \
    .non_additive_8 = non_additive_8, .widen_sum_8 = widen_sum_8, .widen_sum_10 = widen_sum_10, \
    .unweave = unweave, .survey_backing = survey_backing, .survey_backing_8 = survey_backing_8
