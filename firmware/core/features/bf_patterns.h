/* Whether the rhythm repeats itself. Twin: patterns.py.
 *
 * However many ectopic beats a heart has, the same three intervals keep coming. In atrial
 * fibrillation they do not. */
#ifndef BF_PATTERNS_H
#define BF_PATTERNS_H

#include <stdint.h>

#define BF_KEPT_INTERVALS 35

typedef struct {
    uint8_t count;
    uint16_t disorder_q14;
    int16_t intervals[BF_KEPT_INTERVALS]; /* the newest first */
} bf_patterns;

void bf_patterns_init(bf_patterns *patterns);
void bf_patterns_update(bf_patterns *patterns, uint16_t rr_samples);

#endif
