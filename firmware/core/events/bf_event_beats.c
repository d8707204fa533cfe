#include "beatforest.h"

#ifdef BF_USES_EVENTS

#include "beatforest_events.h"

#define MINUTE_SAMPLES INT32_C(9000)
#define UNREADABLE_PART 6 /* of a fast heart's beats, one in this many may be unreadable */

/* Above 0 if the last intervals are faster than this rate, and below 0 if they are slower. */
static int32_t pace(const bf_event_beats *beats, int count, int32_t bpm)
{
    int32_t total = 0;
    for (int i = 0; i < count; i++) {
        total += beats->intervals[i];
    }
    return count * MINUTE_SAMPLES - total * bpm;
}

static int count_bits(uint32_t bits, int newest)
{
    int count = 0;
    for (; newest--; bits >>= 1) {
        count += (int)(bits & 1);
    }
    return count;
}

static uint8_t count_on(uint8_t count)
{
    return (uint8_t)(count + (count < UINT8_MAX));
}

void bf_event_beats_forget(bf_event_beats *beats)
{
    beats->v_in_a_row = beats->alternations = 0;
    beats->unreadable = beats->doubtful = UINT32_MAX;
    for (int i = 0; i < BF_EVENT_MAX_INTERVALS; i++) {
        beats->intervals[i] = BF_RR_MAX_SAMPLES;
    }
}

uint8_t bf_event_beats_time(bf_event_beats *beats, const bf_detection *found, bool is_readable)
{
    if (!found->retracts) {
        for (int i = BF_EVENT_MAX_INTERVALS - 1; i; i--) {
            beats->intervals[i] = beats->intervals[i - 1];
        }
        beats->unreadable <<= 1;
        beats->doubtful <<= 1;
    }
    if (found->rr_samples) {
        beats->intervals[0] = found->rr_samples; /* else the one before stands in for it */
    }
    beats->unreadable = (beats->unreadable & ~UINT32_C(1)) | !is_readable;
    beats->doubtful |= !found->rr_samples || (beats->unreadable & 3) ||
                       (found->has_rival && found->quality != BF_QUALITY_CLEAR);

    bool is_slow = !count_bits(beats->doubtful, BF_BRADYCARDIA_INTERVALS) &&
                   pace(beats, BF_BRADYCARDIA_INTERVALS, BF_BRADYCARDIA_BPM) < 0;
    bool is_fast = pace(beats, BF_TACHYCARDIA_INTERVALS, BF_TACHYCARDIA_BPM) > 0 &&
                   count_bits(beats->unreadable, BF_TACHYCARDIA_INTERVALS + 1) <=
                       BF_TACHYCARDIA_INTERVALS / UNREADABLE_PART;
    return (uint8_t)((is_slow ? BF_EVENT_BRADYCARDIA : 0) | (is_fast ? BF_EVENT_TACHYCARDIA : 0));
}

uint8_t bf_event_beats_label(bf_event_beats *beats, char label)
{
    bool is_v = label == 'V';
    if (label == 'Q' || is_v == (beats->v_in_a_row > 0)) {
        beats->alternations = 0;
    } else if (is_v) {
        beats->alternations = count_on(beats->alternations);
    }
    beats->v_in_a_row = is_v ? count_on(beats->v_in_a_row) : 0;

    bool is_run = beats->v_in_a_row >= BF_VT_BEATS && pace(beats, BF_VT_BEATS - 1, BF_VT_BPM) > 0;
    bool alternates = beats->alternations >= BF_BIGEMINY_CYCLES;
    return (uint8_t)((is_run ? BF_EVENT_VT : 0) | (alternates ? BF_EVENT_BIGEMINY : 0));
}

#endif
