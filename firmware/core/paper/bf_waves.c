/* The P, Q, R and S waves, by the steps of the paper's Appendix A.
 * A wave that is absent has height 0. Durations are in samples. */
#include "bf_features.h"
#include "bf_segment.h"
#include "bf_square_root.h"

#ifdef BF_USES_WAVES

#define P_FARTHEST 35 /* 233 ms before the QRS complex starts */
#define P_NEAREST 10  /* 67 ms */
#define NOISE_SAMPLES 10
#define NOISE_LIMIT 2047 /* 10 mV: keeps the sum of squares within 32 bits */

/* One side of the main peak. Its last step counts as a turning point. */
typedef struct {
    int8_t direction;
    uint8_t first_turn;
    uint8_t second_turn;
} flank;

typedef struct {
    int16_t height;
    int16_t samples_to_qrs;
} p_wave;

/* The first step after `from` at which the upright signal starts to rise, or to fall. */
static uint8_t next_turn(const bf_state *state, int8_t direction, uint8_t from, bool rises)
{
    for (uint8_t step = (uint8_t)(from + 1); step < BF_WALK_STEPS; step++) {
        const int32_t slope = bf_segment_upright(state, direction, (uint8_t)(step + 1)) -
                              bf_segment_upright(state, direction, step);
        if (rises ? slope > 0 : slope < 0) {
            return step;
        }
    }
    return BF_WALK_STEPS;
}

static flank find_flank(const bf_state *state, int8_t direction)
{
    const uint8_t first_turn = next_turn(state, direction, 0, true);
    const flank side = {direction, first_turn, next_turn(state, direction, first_turn, false)};

    return side;
}

/* Where the signal is back at zero or, failing that, the second turning point. */
static uint8_t edge_after(const bf_state *state, const flank *side, uint8_t trough)
{
    for (uint8_t step = (uint8_t)(trough + 1); step <= BF_WALK_STEPS; step++) {
        if (bf_segment_walk(state, side->direction, step) >= 0) {
            return step;
        }
    }
    return side->second_turn;
}

/* Is the height above three standard deviations of the samples just before `end`? */
static bool stands_out(const bf_state *state, int16_t height, int end)
{
    const int32_t origin = bf_segment_at(state, end - NOISE_SAMPLES);
    int32_t total = 0;
    int32_t squares = 0;

    for (int offset = end - NOISE_SAMPLES; offset < end; offset++) {
        const int32_t change = bf_segment_at(state, offset) - origin;
        const int32_t noise = bf_max(-NOISE_LIMIT, bf_min(change, NOISE_LIMIT));
        total += noise;
        squares += noise * noise;
    }
    const uint32_t spread = (uint32_t)(NOISE_SAMPLES * squares - total * total);
    return (int32_t)NOISE_SAMPLES * height > bf_floor_root(9 * spread);
}

/* Step 5 of the appendix. */
static p_wave find_p_wave(const bf_state *state, int qrs_start)
{
    const int earliest = NOISE_SAMPLES - BF_WINDOW_BEFORE;
    const int first = qrs_start - P_FARTHEST > earliest ? qrs_start - P_FARTHEST : earliest;
    const int end = qrs_start - P_NEAREST;
    p_wave wave = {0, 0};
    int top = first;

    for (int offset = first; offset < end; offset++) {
        if (bf_segment_at(state, offset) > bf_segment_at(state, top)) {
            top = offset;
        }
    }
    const int16_t height = bf_segment_at(state, top);
    if (stands_out(state, height, first) && height >= bf_segment_at(state, top - 1) &&
        height >= bf_segment_at(state, top + 1)) {
        wave.height = height;
        wave.samples_to_qrs = (int16_t)(qrs_start - top);
    }
    return wave;
}

int16_t bf_wave_measure(const bf_state *state, uint8_t which)
{
    const flank before = find_flank(state, BF_BACKWARD);
    const flank after = find_flank(state, BF_FORWARD);
    const int16_t peak = bf_segment_walk(state, BF_FORWARD, 0);
    const int16_t earlier = bf_segment_walk(state, BF_BACKWARD, before.first_turn);
    const int16_t later = bf_segment_walk(state, BF_FORWARD, after.first_turn);
    const bool is_r = peak >= 0;
    int32_t q = 0, r = 0, s = 0;

    /* A main peak that points down is S if an R comes before it, and otherwise Q. */
    if (is_r) {
        q = bf_min(earlier, 0);
        r = peak;
        s = bf_min(later, 0);
    } else if (earlier > 0) {
        r = earlier;
        s = peak;
    } else {
        q = peak;
    }

    const uint8_t q_step = is_r ? before.first_turn : 0;
    const uint8_t s_step = is_r ? after.first_turn : 0;
    const uint8_t without_q = is_r ? before.first_turn : before.second_turn;
    const uint8_t start = q < 0 ? edge_after(state, &before, q_step) : without_q;
    const uint8_t end = s < 0 ? edge_after(state, &after, s_step) : after.second_turn;
    const p_wave p = find_p_wave(state, state->paper.peak_offset - start);

    switch (which) {
    case BF_QRS_W:
        return (int16_t)(start + end);
    case BF_QS_D:
        return (int16_t)((q < 0 ? q_step : start) + (s < 0 ? s_step : end));
    case BF_PR_D:
        return p.samples_to_qrs;
    case BF_P_PEAK:
        return p.height;
    case BF_Q_PEAK:
        return (int16_t)q;
    case BF_R_PEAK:
        return (int16_t)r;
    case BF_S_PEAK:
        return (int16_t)s;
    case BF_PQ_A:
        return bf_saturate(p.height - q);
    case BF_QR_A:
        return bf_saturate(r - q);
    default:
        return bf_saturate(r - s);
    }
}

#endif
