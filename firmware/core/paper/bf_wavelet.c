/* The db1 wavelet's approximation at level 3, of the segment interpolated to 180 points at 360 Hz.
 * Each coefficient is the sum of eight points over the square root of eight. */
#include "bf_features.h"
#include "bf_segment.h"

#ifdef BF_USES_WAVELET

#define POINTS 180
#define TWELFTHS_PER_POINT 5 /* of a sample: 150 / 360 = 5 / 12 */
#define DIVISOR 34           /* 12 * sqrt(8) = 33.94 */

/* Twelve times the signal at a point. Point 0 is half a sample before the segment. */
static int32_t interpolate(const bf_state *state, int point)
{
    const int position = TWELFTHS_PER_POINT * point + 6;
    const int offset = position / 12 - (BF_SEGMENT_REACH + 1);
    const int32_t twelfths = position % 12;

    return (12 - twelfths) * bf_segment_at(state, offset) +
           twelfths * bf_segment_at(state, offset + 1);
}

int16_t bf_wavelet_coefficient(const bf_state *state, uint8_t index)
{
    int32_t total = 0;

    for (int point = 8 * index; point < 8 * index + 8; point++) {
        /* The last coefficient has four points, and takes them twice. */
        total += interpolate(state, point < POINTS ? point : point - 4);
    }
    return bf_saturate(total / DIVISOR);
}

#endif
