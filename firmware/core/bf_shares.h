/* Turns a boosted forest's sums, which are log-odds, into votes that can be compared as a plain
 * forest's are. Twin: forest.py. */
#ifndef BF_SHARES_H
#define BF_SHARES_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The winner gets 1024, and each other class half as many for every 16 that it was behind. */
void bf_shares_from_log_odds(uint16_t *votes);

#ifdef __cplusplus
}
#endif

#endif
