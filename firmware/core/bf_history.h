/* The latest raw samples, which every stage looks back into. Twin: history.py. */
#ifndef BF_HISTORY_H
#define BF_HISTORY_H

#include <stdint.h>

/* An 8-bit index wraps by itself. */
#define BF_HISTORY_SAMPLES 256

typedef struct {
    uint8_t newest;
    int16_t samples[BF_HISTORY_SAMPLES];
} bf_history;

/* A macro, as -Os would make a call of a function that is used this often. */
#define bf_history_at(history, index) ((int32_t)(history)->samples[(uint8_t)(index)])

#endif
