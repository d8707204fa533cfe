#include "bf_peaks.h"

#include "bf_integers.h"

static int32_t slope(const bf_history *h, int at)
{
    return bf_abs(bf_history_at(h, at) + bf_history_at(h, at - 1) + bf_history_at(h, at - 2) -
                  bf_history_at(h, at - 5) - bf_history_at(h, at - 6) - bf_history_at(h, at - 7));
}

int32_t bf_peaks_push(bf_peaks *peaks, const bf_history *history)
{
    int32_t change = slope(history, history->newest - 10) - slope(history, history->newest - 22);
    peaks->energy += change;
    if (change > 0 && peaks->energy > peaks->height) {
        peaks->height = peaks->energy;
        peaks->wait = 30;
    } else if (peaks->wait && --peaks->wait == 0) {
        int32_t height = peaks->height;
        peaks->height = 0;
        return height;
    }
    return 0;
}

uint8_t bf_peaks_r_age(const bf_history *history)
{
    uint8_t best_age = 0;
    int32_t best = -1;
    for (uint8_t age = 57; age > 41; age--) {
        int at = history->newest - age;
        int32_t size = bf_abs(2 * bf_history_at(history, at) - bf_history_at(history, at - 6) -
                              bf_history_at(history, at + 6));
        if (size > best) {
            best = size;
            best_age = age;
        }
    }
    return best_age;
}
