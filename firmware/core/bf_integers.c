#include "bf_integers.h"

int16_t bf_saturate(int32_t value)
{
    return bf_narrow(value);
}

void bf_clear(void *memory, unsigned bytes)
{
    while (bytes--) {
        ((uint8_t *)memory)[bytes] = 0;
    }
}

int16_t bf_ratio_q8(int32_t numerator, int32_t denominator)
{
    uint32_t size = ((uint32_t)bf_abs(numerator) << 8) / (uint32_t)bf_max(denominator, 1);
    int32_t ratio = size >> 15 ? INT16_MAX : (int32_t)size;
    return (int16_t)(numerator < 0 ? -ratio : ratio);
}
