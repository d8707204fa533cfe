/* From votes to a label. Twin: verdict.py. */
#ifndef BF_VERDICT_H
#define BF_VERDICT_H

#include <stdint.h>

/* What the detector made of the signal around a beat. */
enum {
    BF_QUALITY_CLEAR,
    BF_QUALITY_NOISY,
    BF_QUALITY_UNREADABLE,
    BF_QUALITY_FLUTTER
};

/* Returns the label. In noise, an ectopic label needs a clear majority. A wave of flutter is never
 * N or S. */
char bf_verdict_decide(const uint16_t *votes, uint8_t quality, uint8_t *confidence);

/* An ectopic label stands only if the gate's votes give the same one. */
char bf_verdict_confirm(char label, const uint16_t *gate_votes);

#endif
