#include "bf_signal_check.h"

#include "bf_integers.h"

#define SATURATED_SAMPLES 15
#define RAIL_ENTRY_COUNTS 8
#define RAIL_DISTANCE_COUNTS 64
#define RAIL_LOOK_BACK_SAMPLES 24
#define SETTLE_SAMPLES 60

/* A rail is entered steeply and lies far from where the signal was. A baseline is neither. */
static bool is_rail(const bf_history *history)
{
    int entry = history->newest - SATURATED_SAMPLES;
    int32_t level = bf_history_at(history, entry);
    return bf_abs(level - bf_history_at(history, entry - 1)) >= RAIL_ENTRY_COUNTS &&
           bf_abs(level - bf_history_at(history, entry - RAIL_LOOK_BACK_SAMPLES)) >=
               RAIL_DISTANCE_COUNTS;
}

void bf_signal_check_repeat(bf_signal_check *check, const bf_history *history)
{
    if (check->held < BF_FLAT_SAMPLES && ++check->held <= SATURATED_SAMPLES) {
        check->saturated = check->held == SATURATED_SAMPLES && is_rail(history);
    }
    if (check->saturated || check->held == BF_FLAT_SAMPLES) {
        check->settling = SETTLE_SAMPLES;
    }
}

unsigned bf_signal_check_pass(bf_signal_check *check, const bf_history *history,
                              const int16_t *samples, unsigned count)
{
    if (check->settling) {
        return 0;
    }
    /* Skip as far as the repeats cannot add up to a rail, and count them backwards from there. */
    const uint16_t *values = (const uint16_t *)samples;
    unsigned held = check->held;
    unsigned done = 0;
    while (done < count && held < SATURATED_SAMPLES - 1) {
        unsigned last = bf_fewer(count, done + SATURATED_SAMPLES - 1 - held) - 1;
        unsigned start = last;
        while (start && values[start - 1] == values[last]) {
            start--;
        }
        held = last - start;
        if (!start && samples[0] == bf_history_at(history, history->newest)) {
            held += check->held + 1u;
        }
        done = last + 1;
    }
    if (done) {
        check->held = (uint8_t)held;
        check->saturated = false;
    }
    return done;
}
