/* Notices a broad wave that repeats 125 to 430 times a minute with no rest between, as in fast
 * ventricular tachycardia, flutter and coarse fibrillation. Twin: flutter.py.
 *
 * Such a wave has too little curvature for the detector. It shows instead when the last second is
 * compared with itself a moment earlier. That is costly, so it is done only while no sure beat
 * comes. */
#ifndef BF_FLUTTER_H
#define BF_FLUTTER_H

#include "bf_peaks.h"

#define BF_FLUTTER_LAGS 24

typedef struct {
    uint8_t doubtful_peaks;                /* since the last sure beat */
    uint8_t period_samples;                /* 0 if there is no flutter */
    uint16_t differences[BF_FLUTTER_LAGS]; /* a running mean for each lag */
} bf_flutter;

/* For each peak that is released. */
void bf_flutter_look(bf_flutter *flutter, const bf_history *history, const bf_peak *peak);

static inline void bf_flutter_rule_out(bf_flutter *flutter)
{
    flutter->doubtful_peaks = flutter->period_samples = 0;
}

#endif
