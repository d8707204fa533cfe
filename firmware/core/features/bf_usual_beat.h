/* The patient's normal beat from its QRS complex to its ST segment, and how much each point of it
 * varies. A small difference counts where the beat is steady, and a large one may not where it is
 * not. Twin: usual_beat.py. */
#ifndef BF_USUAL_BEAT_H
#define BF_USUAL_BEAT_H

#include "bf_history.h"

#define BF_USUAL_BEAT_POINTS 24

typedef struct {
    uint8_t seen;
    struct {
        int16_t deviation;
        int16_t late_deviation;
        int16_t form_distance; /* from the usual QRS complex, whatever their sizes */
        int16_t discordance;
        int16_t noise;
        int16_t novelty;
        int16_t previous_novelty;
    } latest;
    int32_t mean_q4[BF_USUAL_BEAT_POINTS];
    int32_t spread_q4[BF_USUAL_BEAT_POINTS];
} bf_usual_beat;

/* What the stages before this one made of the beat. */
typedef struct {
    bool teaches;
    bool is_of_main_shape;
    int16_t novelty_q8;
    uint16_t over_expected_q8;
} bf_first_look;

void bf_usual_beat_update(bf_usual_beat *usual, const bf_history *history, uint8_t r_index,
                          const bf_first_look *look);

#endif
