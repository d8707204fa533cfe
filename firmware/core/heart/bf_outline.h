/* A rough look at a detection, which needs no knowledge of the patient. Twin: outline.py. */
#ifndef BF_OUTLINE_H
#define BF_OUTLINE_H

#include "bf_detector.h"

#define BF_QRS_REACH_SAMPLES 14
#define BF_OUTLINE_SHAPES 4
#define BF_OUTLINE_POINTS 8

typedef struct {
    int16_t clarity; /* about 10 in noise, and 100 in a clean ECG */
    uint8_t change;  /* the difference from the nearest recent shape, in 128ths of its own size */
    bool is_step;    /* it does not come back to where it started */
    bool is_adrift;  /* the baseline runs away under it */
} bf_outline;

typedef struct {
    uint8_t next;
    int16_t shapes[BF_OUTLINE_SHAPES][BF_OUTLINE_POINTS];
} bf_recent_shapes;

/* The detection's shape then takes the place of the oldest. */
void bf_outline_measure(bf_recent_shapes *recent, const bf_history *history,
                        const bf_detection *found, bf_outline *outline);

#endif
