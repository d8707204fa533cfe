#include "bf_verdict.h"

#include "beatforest.h"

#define NORMAL 0
#define SUPRAVENTRICULAR 1
#define VENTRICULAR 2
#define UNREADABLE 3
#define SURE_PERCENT 75

static int find_winner(const uint16_t *votes)
{
    int winner = NORMAL;
    for (int i = 1; i < BF_CLASS_COUNT; i++) {
        winner = votes[i] > votes[winner] ? i : winner;
    }
    return winner;
}

char bf_verdict_decide(const uint16_t *votes, uint8_t quality, uint8_t *confidence)
{
    int winner = find_winner(votes);
    uint32_t narrow = (uint32_t)votes[NORMAL] + votes[SUPRAVENTRICULAR];
    uint32_t odd = (uint32_t)votes[VENTRICULAR] + votes[UNREADABLE];
    *confidence = (uint8_t)(narrow + odd ? (uint32_t)100 * votes[winner] / (narrow + odd) : 0);
    if (quality == BF_QUALITY_FLUTTER) {
        /* The wave is known to be no artefact, so the votes for one count towards V. Its timing
         * means nothing and costs votes, so a third of them is enough. */
        return votes[VENTRICULAR] && 2 * odd > narrow ? 'V' : 'Q';
    }
    bool is_doubtful =
        quality == BF_QUALITY_NOISY && winner != NORMAL && *confidence < SURE_PERCENT;
    return (char)(is_doubtful || quality == BF_QUALITY_UNREADABLE ? 'Q' : "NSVQ"[winner]);
}

char bf_verdict_confirm(char label, const uint16_t *gate_votes)
{
    return "NSVQ"[find_winner(gate_votes)] == label ? label : 'Q';
}
