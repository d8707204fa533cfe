#ifndef BF_SQUARE_ROOT_H
#define BF_SQUARE_ROOT_H

#include <stdint.h>

/* The square root, rounded down. */
static inline uint16_t bf_floor_root(uint32_t value)
{
    uint16_t root = 0;

    for (uint16_t bit = 0x8000u; bit != 0; bit >>= 1) {
        const uint16_t trial = root | bit;
        if ((uint32_t)trial * trial <= value) {
            root = trial;
        }
    }
    return root;
}

#endif
