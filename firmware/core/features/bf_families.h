/* Sorts a patient's beats into a few families of like shape. Twin: families.py.
 *
 * The main family is the one that is common, on time and narrow: the patient's normal beat. */
#ifndef BF_FAMILIES_H
#define BF_FAMILIES_H

#include "bf_history.h"
#include "bf_timing.h"

#define BF_FAMILY_COUNT 4
#define BF_FAMILY_POINTS 16
#define BF_SURELY_MAIN_Q8 32 /* a beat that is nearer than this has the main shape */

typedef struct {
    uint16_t weight;   /* its recent members, below 2^15; 0 if the family is not yet in use */
    uint16_t pace_q12; /* its members' RR over the mean RR */
    uint16_t breadth_q4;
    uint16_t merit; /* high if on time and narrow */
    int16_t mean[BF_FAMILY_POINTS];
} bf_family;

typedef struct {
    uint8_t main;
    uint16_t usual_distance_q12;
    uint16_t unrest_q12;      /* how far the last few beats were from their nearest families */
    uint16_t previous_weight; /* of the family that the beat before joined */
    struct {
        int16_t distance_q8; /* from the main family's shape */
        int16_t usual_distance_q8;
        int16_t breadth;
        uint16_t main_breadth_q4;
        uint16_t pace_q12;          /* of the beat's own family */
        uint16_t weight;            /* of that family, before the beat joined it */
        int16_t detail_distance_q8; /* these two are 0 for a beat of the main shape */
        int16_t tilt_q8;
    } latest;
    bf_family all[BF_FAMILY_COUNT];
} bf_families;

void bf_families_init(bf_families *families);

/* A beat that cannot be read, or is a wave of flutter, is measured but `teaches` nothing. */
void bf_families_update(bf_families *families, const bf_history *history, uint8_t r_index,
                        const bf_timing *timing, bool teaches);

#endif
