/* From votes to a label. Twin: verdict.py. */
#ifndef BF_VERDICT_H
#define BF_VERDICT_H

#include <stdint.h>

/* What the detector made of the signal around a beat. */
enum {
    BF_QUALITY_CLEAR,
    BF_QUALITY_NOISY,
    BF_QUALITY_UNREADABLE
};

/* Returns the label. In noise, an ectopic label needs a clear majority. */
char bf_verdict_decide(const uint16_t *votes, uint8_t quality, uint8_t *confidence);

#endif
