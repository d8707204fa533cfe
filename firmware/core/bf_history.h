/* The latest raw samples, which every stage looks back into. Twin: history.py. */
#ifndef BF_HISTORY_H
#define BF_HISTORY_H

#include "bf_integers.h"

/* An 8-bit index wraps by itself. */
#define BF_HISTORY_SAMPLES 256

/* The first samples are kept twice, so that this many in a row can be read through one pointer. */
#define BF_HISTORY_SPAN 15

/* Samples are kept unsigned, since a Cortex-M0 loads those from a fixed offset in one instruction.
 * Differences between them are unchanged. */
#define BF_HISTORY_BIAS INT32_C(32768)

typedef struct {
    uint8_t newest;
    uint16_t samples[BF_HISTORY_SAMPLES + BF_HISTORY_SPAN - 1];
} bf_history;

BF_INLINE const uint16_t *bf_history_span(const bf_history *history, int first_index)
{
    const uint16_t *samples = history->samples;
    return samples + (uint8_t)first_index;
}

/* The span that begins `step` samples later. In a loop this is cheaper than an index. */
BF_INLINE const uint16_t *bf_history_later(const bf_history *history, const uint16_t *span,
                                           int step)
{
    span += step;
    return span < history->samples + BF_HISTORY_SAMPLES ? span : span - BF_HISTORY_SAMPLES;
}

BF_INLINE int32_t bf_history_at(const bf_history *history, int index)
{
    return *bf_history_span(history, index) - BF_HISTORY_BIAS;
}

/* The size of a band-pass around 19 Hz, with zeros at exactly 50 and 60 Hz. At most 2^17. */
BF_INLINE int32_t bf_curvature(const uint16_t *x)
{
    return bf_abs((int32_t)x[8] - x[5] - x[3] + x[0]);
}

BF_INLINE int32_t bf_history_curvature(const bf_history *history, int index)
{
    return bf_curvature(bf_history_span(history, index - 4));
}

/* Fifteen times the slope. This filter, too, has zeros at exactly 50 and 60 Hz. */
BF_INLINE int32_t bf_slope(const uint16_t *x)
{
    return (int32_t)x[7] + x[6] + x[5] - x[2] - x[1] - x[0];
}

BF_INLINE const uint16_t *bf_history_slope_span(const bf_history *history, int index)
{
    return bf_history_span(history, index - 3);
}

BF_INLINE int32_t bf_history_slope(const bf_history *history, int index)
{
    return bf_slope(bf_history_slope_span(history, index));
}

BF_INLINE uint16_t bf_history_biased(int16_t sample)
{
    return (uint16_t)(sample + BF_HISTORY_BIAS);
}

/* Returns whether the sample differs from the one before. */
BF_INLINE bool bf_history_push(bf_history *history, int16_t sample)
{
    uint16_t biased = bf_history_biased(sample);
    uint16_t *samples = history->samples;
    bool moved = biased != samples[history->newest];
    uint16_t *slot = samples + ++history->newest;
    *slot = biased;
    if (history->newest < BF_HISTORY_SPAN - 1) {
        slot[BF_HISTORY_SAMPLES] = biased;
    }
    return moved;
}

BF_INLINE void bf_history_fill(bf_history *history, int16_t sample)
{
    for (int i = 0; i < BF_HISTORY_SAMPLES + BF_HISTORY_SPAN - 1; i++) {
        history->samples[i] = bf_history_biased(sample);
    }
}

/* How many samples may come before the place of this age wraps round. */
BF_INLINE unsigned bf_history_room(const bf_history *history, int age)
{
    return 1u + (uint8_t)(age - history->newest - 2);
}

/* One or more, within the room at age 0. */
BF_APART void bf_history_push_many(bf_history *history, const int16_t *samples, unsigned count)
{
    unsigned first = (uint8_t)(history->newest + 1);
    history->newest = (uint8_t)(history->newest + count);
    uint16_t *slots = history->samples + first;
    uint16_t *slot = slots;
    const int16_t *end = samples + count;
    for (unsigned odd = count % 4; odd; odd--) {
        *slot++ = bf_history_biased(*samples++);
    }
    for (; samples != end; samples += 4, slot += 4) {
        slot[0] = bf_history_biased(samples[0]);
        slot[1] = bf_history_biased(samples[1]);
        slot[2] = bf_history_biased(samples[2]);
        slot[3] = bf_history_biased(samples[3]);
    }
    for (; first < BF_HISTORY_SPAN - 1; first++, slots++) {
        slots[BF_HISTORY_SAMPLES] = *slots;
    }
}

#endif
