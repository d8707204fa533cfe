#include "bf_scaler.h"

#define OUTPUT_COUNTS_PER_MV 200
#define MAX_STEP_MV 20U
#define SINK_SAMPLES 1024
#define ROOM_COUNTS 16384

bool bf_scaler_init(bf_scaler *scaler, uint32_t counts_per_mv)
{
    /* Bits far below one output count are dropped, so that every product fits 32 bits. */
    for (scaler->shift = 0; counts_per_mv > UINT16_MAX; scaler->shift++) {
        counts_per_mv >>= 1;
    }
    scaler->divisor = (uint16_t)counts_per_mv;
    scaler->previous = 0;
    scaler->remainder = 0;
    scaler->level = 0;
    scaler->owed = 0;
    scaler->has_previous = false;
    return counts_per_mv > 0;
}

/* Half of what lies beyond the room is given up. A step is 4,000 counts at most, so even an endless
 * ramp stays below 16,384 + 4,001. */
static int32_t held_in(int32_t level)
{
    if (level > ROOM_COUNTS) {
        return ROOM_COUNTS + (level - ROOM_COUNTS) / 2;
    }
    return level < -ROOM_COUNTS ? -ROOM_COUNTS + (level + ROOM_COUNTS) / 2 : level;
}

int16_t bf_scaler_push(bf_scaler *scaler, int32_t sample)
{
    /* Lifted above zero, where a shift and every difference are defined. */
    const uint32_t lifted = ((uint32_t)sample ^ UINT32_C(0x80000000)) >> scaler->shift;
    const bool rises = lifted > scaler->previous;
    const uint32_t change = rises ? lifted - scaler->previous : scaler->previous - lifted;
    const int32_t divisor = scaler->divisor;

    if (scaler->has_previous && change > 0 && change <= MAX_STEP_MV * (uint32_t)divisor) {
        const int32_t size = (int32_t)change * OUTPUT_COUNTS_PER_MV;
        const int32_t scaled = scaler->remainder + (rises ? size : -size);
        const int32_t owed = (int32_t)scaler->owed + scaler->level;
        const int32_t step = scaled / divisor;

        scaler->remainder = scaled - step * divisor;
        scaler->owed = (int16_t)(owed % SINK_SAMPLES);
        scaler->level = (int16_t)held_in(scaler->level + step - owed / SINK_SAMPLES);
    }
    scaler->previous = lifted;
    scaler->has_previous = true;
    return scaler->level;
}
