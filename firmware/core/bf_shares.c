#include "bf_shares.h"

#include "beatforest.h"

#define VOTES_PER_DOUBLING 16u
#define WINNER_DOUBLINGS 10u

void bf_shares_from_log_odds(uint16_t *votes)
{
    uint16_t most = 0;
    for (int i = 0; i < BF_CLASS_COUNT; i++) {
        most = votes[i] > most ? votes[i] : most;
    }
    for (int i = 0; i < BF_CLASS_COUNT; i++) {
        unsigned behind = (unsigned)most - votes[i];
        unsigned halvings = behind / VOTES_PER_DOUBLING;
        /* Between two halvings, a straight line stands in for the curve. */
        unsigned step = (1u << WINNER_DOUBLINGS) / (2 * VOTES_PER_DOUBLING);
        unsigned share = step * (2 * VOTES_PER_DOUBLING - behind % VOTES_PER_DOUBLING);
        votes[i] = (uint16_t)(halvings > WINNER_DOUBLINGS ? 0 : share >> halvings);
    }
}
