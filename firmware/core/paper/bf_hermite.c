/* Coefficients of Hermite polynomials fitted to the segment: one dot product each. */
#include "bf_features.h"
#include "bf_segment.h"

#ifdef BF_USES_HERMITE

#include "bf_hermite_weights.h"

#define DIVISOR 8192

int16_t bf_hermite_coefficient(const bf_state *state, uint8_t degree, uint8_t term)
{
    const hermite_row *row = hermite_rows;
    int32_t total = 0;

    while (bf_rom_u8(&row->degree) != degree || bf_rom_u8(&row->term) != term) {
        row++; /* a model that asks for a coefficient has switched its row on */
    }
    for (int i = 0; i <= 2 * BF_SEGMENT_REACH; i++) {
        total += (int32_t)bf_rom_i16(&row->weights[i]) * bf_segment_at(state, i - BF_SEGMENT_REACH);
    }
    return bf_saturate(total / DIVISOR);
}

#endif
