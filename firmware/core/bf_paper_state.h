/* What the paper's features remember. Each part exists only if the model uses it. */
#ifndef BF_PAPER_STATE_H
#define BF_PAPER_STATE_H

#include <stdint.h>

#include "bf_model.h"

#define BF_RECENT_BEATS 32

#if defined(BF_USES_INTERVALS)
#define BF_HAS_PAPER_STATE

typedef struct {
    uint8_t newest; /* where the beat in hand is, in each ring of recent values */
    uint16_t recent_rr_samples[BF_RECENT_BEATS];
} bf_paper_state;
#endif

#endif
