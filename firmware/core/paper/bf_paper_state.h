/* What the paper's features remember. Each part exists only if the model uses it. */
#ifndef BF_PAPER_STATE_H
#define BF_PAPER_STATE_H

#include <stdint.h>

#include "bf_model.h"

#define BF_RECENT_BEATS 32

/* The measures that have a normalised form: ten of the waves, then two of the main peak. */
enum {
    BF_QRS_W,
    BF_QS_D,
    BF_PR_D,
    BF_P_PEAK,
    BF_Q_PEAK,
    BF_R_PEAK,
    BF_S_PEAK,
    BF_PQ_A,
    BF_QR_A,
    BF_RS_A,
    BF_QRS_W2,
    BF_QRS_W4
};

/* One bit for each of them whose recent values must be kept. */
enum {
    BF_NORMALISED_MASK = 0
#ifdef BF_USES_QRS_W_NORM
                         | 1 << BF_QRS_W
#endif
#ifdef BF_USES_QS_D_NORM
                         | 1 << BF_QS_D
#endif
#ifdef BF_USES_PR_D_NORM
                         | 1 << BF_PR_D
#endif
#ifdef BF_USES_P_PEAK_NORM
                         | 1 << BF_P_PEAK
#endif
#ifdef BF_USES_Q_PEAK_NORM
                         | 1 << BF_Q_PEAK
#endif
#ifdef BF_USES_R_PEAK_NORM
                         | 1 << BF_R_PEAK
#endif
#ifdef BF_USES_S_PEAK_NORM
                         | 1 << BF_S_PEAK
#endif
#ifdef BF_USES_PQ_A_NORM
                         | 1 << BF_PQ_A
#endif
#ifdef BF_USES_QR_A_NORM
                         | 1 << BF_QR_A
#endif
#ifdef BF_USES_RS_A_NORM
                         | 1 << BF_RS_A
#endif
#ifdef BF_USES_QRS_W2_NORM
                         | 1 << BF_QRS_W2
#endif
#ifdef BF_USES_QRS_W4_NORM
                         | 1 << BF_QRS_W4
#endif
};

#define BF_ONES_IN_3_BITS(bits) ((((bits) >> 2) & 1) + (((bits) >> 1) & 1) + (1 & (bits)))
#define BF_ONES_IN_6_BITS(bits) (BF_ONES_IN_3_BITS((bits) >> 3) + BF_ONES_IN_3_BITS(bits))
#define BF_ONES_IN_12_BITS(bits) (BF_ONES_IN_6_BITS((bits) >> 6) + BF_ONES_IN_6_BITS(bits))

#if defined(BF_USES_INTERVALS) || defined(BF_USES_SEGMENT)
#define BF_HAS_PAPER_STATE

typedef struct {
    uint8_t newest;     /* where the beat in hand is, in each ring of recent values */
    uint8_t beats_seen; /* up to BF_RECENT_BEATS */
#ifdef BF_USES_SEGMENT
    int8_t peak_offset; /* of the largest excursion within 100 ms: the paper's QRSmax */
    int16_t baseline;
#endif
#ifdef BF_USES_INTERVALS
    uint16_t recent_rr_samples[BF_RECENT_BEATS];
#endif
#ifdef BF_USES_NORMALISED
    int16_t recent_measures[BF_ONES_IN_12_BITS(BF_NORMALISED_MASK)][BF_RECENT_BEATS];
#endif
} bf_paper_state;
#endif

#endif
