/* cmocka, with the headers that it expects to come first. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

/* Seeded noise, the same on every machine: the top bits of a 64-bit congruential generator. */
static inline uint32_t random_bits(uint64_t *seed)
{
    *seed = *seed * 6364136223846793005U + 1442695040888963407U;
    return (uint32_t)(*seed >> 32);
}

static inline double random_between(uint64_t *seed, double low, double high)
{
    return low + (high - low) * random_bits(seed) / 4294967296.0;
}
