#include <stddef.h>

#include "bf_features.h"
#include "bf_shape.h"

#ifdef BF_USES_FAMILIES

#define SHIFTS 5 /* two samples either way */
#define UNSHIFTED (SHIFTS / 2)
#define FIRST_OFFSET (-12)
#define SPAN (2 * BF_FAMILY_POINTS - 1 + SHIFTS - 1)
#define GAIN 2
#define BREADTH_SAMPLES 25
#define BREADTH_MAX 1023

#define JOIN_Q8 64
#define BEAT_WEIGHT 256
#define NOT_EARLY_Q8 240
#define PACE_MAX_Q8 384
#define FIRST_USUAL_DISTANCE_Q12 416
#define UNLIKE_Q8 256
#define UNREST_MAX_Q8 128
#define TILT_FIRST_OFFSET (-52)
#define TILT_LAST_OFFSET 36
#define TILT_MAX_Q8 2047

typedef struct {
    bf_family *family;
    const int16_t *shape; /* the beat's slopes, at the shift that fits the family best */
    int16_t distance_q8;
} match;

/* A shape that differs this much from the mean is no nearer to it than `distance_q8`, since the
 * shape's size is at most the mean's plus that difference. A mean's size is at most 2^19. */
static int32_t hopeless_difference(const int16_t *mean, int16_t distance_q8)
{
    if (distance_q8 >= UNLIKE_Q8) {
        return INT32_MAX;
    }
    int32_t reach_q8 = 2 * bf_shape_size(mean, BF_FAMILY_POINTS) * distance_q8;
    int32_t likeness_q8 = UNLIKE_Q8 - distance_q8;
    return (int32_t)((uint32_t)reach_q8 / (uint32_t)likeness_q8) + 1;
}

static void match_family(bf_family *family, const int16_t *slopes, match *best)
{
    int32_t least = hopeless_difference(family->mean, best->distance_q8);
    const int16_t *best_shape = NULL;
    for (int i = 0; i < SHIFTS; i++) {
        /* The unshifted shape goes first: it usually fits, and cuts the others' sums short. */
        const int16_t *shape = slopes + (i ? i - (i <= UNSHIFTED) : UNSHIFTED);
        int32_t difference = bf_shape_difference(shape, family->mean, BF_FAMILY_POINTS, least);
        if (difference < least) {
            least = difference;
            best_shape = shape;
        }
    }
    if (!best_shape) {
        return;
    }
    int16_t distance_q8 = bf_shape_distance_q8(best_shape, family->mean, BF_FAMILY_POINTS);
    if (distance_q8 < best->distance_q8) {
        best->family = family;
        best->shape = best_shape;
        best->distance_q8 = distance_q8;
    }
}

/* The nearest family, or else a new one in place of the least used. */
static void find_family(bf_families *families, const int16_t *slopes, match *best)
{
    bf_family *least_used = families->all;
    for (int i = 0; i < BF_FAMILY_COUNT; i++) {
        bf_family *family = &families->all[i];
        if (family->weight && i != families->main) {
            match_family(family, slopes, best);
        }
        least_used = family->weight < least_used->weight ? family : least_used;
    }
    if (best->distance_q8 > JOIN_Q8) {
        best->family = least_used;
        best->shape = slopes + UNSHIFTED;
        least_used->weight = 0;
    }
}

static void adopt(bf_family *family, const int16_t *shape, int32_t pace_q8, int32_t breadth)
{
    int shift = (family->weight > 0) + (family->weight >= 384) + (family->weight >= 1024);
    bf_shape_blend(shape, family->mean, BF_FAMILY_POINTS, shift);
    family->pace_q12 = bf_follow(family->pace_q12, pace_q8 << 4, shift);
    family->breadth_q4 = bf_follow(family->breadth_q4, breadth << 4, shift);
    int32_t fitness = bf_min(bf_ratio_q8(bf_min(family->pace_q12, 4500), family->breadth_q4), 2047);
    family->merit = (uint16_t)(fitness * fitness >> 6);
    family->weight = (uint16_t)(family->weight + BEAT_WEIGHT);
}

static void choose_main(bf_families *families)
{
    uint32_t best_claim = 0;
    for (uint8_t i = 0; i < BF_FAMILY_COUNT; i++) {
        bf_family *family = &families->all[i];
        family->weight =
            (uint16_t)(family->weight - ((family->weight + 126u) >> 7)); /* never to 0 */
        uint32_t claim = (uint32_t)family->weight * family->merit;
        if (claim > best_claim) {
            best_claim = claim;
            families->main = i;
        }
    }
}

/* The QRS complex's area over its curvature, which needs no onset or end to be found. */
BF_APART int16_t breadth(const int16_t *slopes)
{
    int32_t rise = 0;
    int32_t curvature = 0;
    int32_t before = slopes[1];
    int32_t here = slopes[2];
    int i = 0;
    do {
        int32_t after = slopes[3 + i];
        rise += here;
        curvature += bf_abs(after - before);
        before = here;
        here = after;
    } while (++i < BREADTH_SAMPLES);
    int32_t level = -(rise >> 1);
    int32_t area = 0;
    i = 0;
    do {
        level += slopes[2 + i];
        area += bf_abs(level);
    } while (++i < BREADTH_SAMPLES);
    int16_t ratio = bf_ratio_q8(area >> 3, curvature);
    return ratio < BREADTH_MAX ? ratio : BREADTH_MAX;
}

/* A normal beat on a swing of the baseline is far from the main shape, but keeps its detail. */
static void measure_swing(bf_families *families, const bf_history *history, uint8_t r_index,
                          const int16_t *shape)
{
    const int16_t *mean = families->all[families->main].mean;
    int32_t difference = 0;
    int32_t details = 0;
    for (int i = 1; i < BF_FAMILY_POINTS; i++) {
        int32_t own = (int32_t)shape[2 * i] - shape[2 * i - 2];
        int32_t usual = (int32_t)mean[i] - mean[i - 1];
        difference += bf_abs(own - usual);
        details += bf_abs(own) + bf_abs(usual);
    }
    int32_t size = bf_shape_size(mean, BF_FAMILY_POINTS);
    const uint16_t *first = bf_history_span(history, r_index + TILT_FIRST_OFFSET);
    const uint16_t *last = bf_history_span(history, r_index + TILT_LAST_OFFSET);
    int32_t rise = (int32_t)last[0] + last[1] + last[2] - first[0] - first[1] - first[2];
    families->latest.detail_distance_q8 = bf_ratio_q8(difference, details);
    families->latest.tilt_q8 = (int16_t)bf_min(bf_ratio_q8(8 * bf_abs(rise), size), TILT_MAX_Q8);
}

static void learn(bf_families *families, const int16_t *slopes, match *own, int32_t pace_q8)
{
    int32_t distance_q8 = own->distance_q8;
    if (distance_q8 >= BF_SURELY_MAIN_Q8) {
        find_family(families, slopes, own);
    }
    families->latest.weight = own->family->weight;
    adopt(own->family, own->shape, pace_q8, families->latest.breadth);
    families->latest.pace_q12 = own->family->pace_q12;
    if (pace_q8 > NOT_EARLY_Q8) {
        uint16_t usual = families->usual_distance_q12;
        families->usual_distance_q12 =
            bf_follow(usual, bf_min(distance_q8 << 4, (int32_t)2 * usual + 80), 3);
    }
}

void bf_families_init(bf_families *families)
{
    families->usual_distance_q12 = FIRST_USUAL_DISTANCE_Q12;
}

void bf_families_update(bf_families *families, const bf_history *history, uint8_t r_index,
                        const bf_timing *timing, bool teaches)
{
    int16_t slopes[SPAN + 1]; /* a loop's pointer ends a whole step beyond the last */
    bf_shape_read_slopes(history, r_index + FIRST_OFFSET, SPAN, 1, GAIN, slopes);
    bf_family *main_family = &families->all[families->main];
    match own = {main_family, slopes + UNSHIFTED, teaches ? 0 : UNLIKE_Q8};
    if (main_family->weight) {
        own.distance_q8 = INT16_MAX;
        match_family(main_family, slopes, &own);
    }
    int32_t pace_q8 = bf_min(timing->over_mean_q8, PACE_MAX_Q8);
    families->previous_weight = families->latest.weight;
    families->latest.distance_q8 = own.distance_q8;
    families->latest.usual_distance_q8 = (int16_t)(families->usual_distance_q12 >> 4);
    families->latest.breadth = breadth(slopes);
    families->latest.pace_q12 = (uint16_t)(pace_q8 << 4);
    families->latest.weight = 0;
    families->latest.detail_distance_q8 = families->latest.tilt_q8 = 0;
    if (own.distance_q8 >= BF_SURELY_MAIN_Q8) {
        measure_swing(families, history, r_index, own.shape);
    }
    if (teaches) {
        learn(families, slopes, &own, pace_q8);
        choose_main(families);
    }
    families->latest.main_breadth_q4 = main_family->breadth_q4;
    families->unrest_q12 =
        bf_follow(families->unrest_q12, bf_min(own.distance_q8, UNREST_MAX_Q8) << 4, 2);
}

int16_t bf_shape_novelty(const bf_state *state)
{
    int usual_q8 = state->families.latest.usual_distance_q8;
    return (int16_t)(state->families.latest.distance_q8 - (3 * usual_q8 >> 2));
}

int16_t bf_qrs_breadth(const bf_state *state)
{
    return state->families.latest.breadth;
}

int16_t bf_qrs_broadening(const bf_state *state)
{
    int32_t own = state->families.latest.breadth;
    return bf_ratio_q8(own * own >> 4, state->families.latest.main_breadth_q4);
}

int16_t bf_family_pace(const bf_state *state)
{
    return (int16_t)(state->families.latest.pace_q12 >> 4);
}

int16_t bf_family_weight(const bf_state *state)
{
    return (int16_t)(state->families.latest.weight >> 4);
}

int16_t bf_previous_family_weight(const bf_state *state)
{
    return (int16_t)(state->families.previous_weight >> 4);
}

int16_t bf_shape_unrest(const bf_state *state)
{
    return (int16_t)(state->families.unrest_q12 >> 4);
}

int16_t bf_detail_distance(const bf_state *state)
{
    return state->families.latest.detail_distance_q8;
}

int16_t bf_baseline_tilt(const bf_state *state)
{
    return state->families.latest.tilt_q8;
}

#endif
