#include "bf_verdict.h"

#include "beatforest.h"

#define NORMAL 0
#define SURE_PERCENT 75

char bf_verdict_decide(const uint16_t *votes, uint8_t quality, uint8_t *confidence)
{
    int winner = NORMAL;
    uint32_t total = 0;
    for (int i = 0; i < BF_CLASS_COUNT; i++) {
        total += votes[i];
        winner = votes[i] > votes[winner] ? i : winner;
    }
    *confidence = (uint8_t)(total ? (uint32_t)100 * votes[winner] / total : 0);
    bool is_doubtful =
        quality == BF_QUALITY_NOISY && winner != NORMAL && *confidence < SURE_PERCENT;
    return (char)(is_doubtful || quality == BF_QUALITY_UNREADABLE ? 'Q' : "NSVQ"[winner]);
}
