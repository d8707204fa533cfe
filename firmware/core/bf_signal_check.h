/* Tells a live signal from one that is flat or stuck at a rail. Twin: signal_check.py. */
#ifndef BF_SIGNAL_CHECK_H
#define BF_SIGNAL_CHECK_H

#include <stdbool.h>

#include "bf_history.h"

#define BF_FLAT_SAMPLES 225

typedef struct {
    uint8_t held;     /* repeats of the latest value, up to BF_FLAT_SAMPLES */
    uint8_t settling; /* samples until the edge of a stuck span has left the detector */
    bool saturated;   /* of the current run of repeats, if `held` is not 0 */
} bf_signal_check;

void bf_signal_check_repeat(bf_signal_check *check, const bf_history *history);

/* Look at the newest sample. The signal is usable while `settling` is 0. */
BF_INLINE void bf_signal_check_push(bf_signal_check *check, const bf_history *history, bool moved)
{
    if (check->settling) {
        check->settling--;
    }
    if (moved) {
        check->held = 0;
    } else {
        bf_signal_check_repeat(check, history);
    }
}

/* Look at up to `count` samples before they enter the history, short of any that could be stuck.
 * Returns how many it passed. */
unsigned bf_signal_check_pass(bf_signal_check *check, const bf_history *history,
                              const int16_t *samples, unsigned count);

#endif
