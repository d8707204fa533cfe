#include "bf_rhythm_features.h"

#include "bf_features.h"

#ifdef BF_USES_RHYTHM

#define EARLY_Q8 31
#define SLIGHTLY_EARLY_Q8 21
#define LIKE_MARGIN_Q8 25
#define R_POINT 24
#define P_HALF_POINTS 3

/* The recent beats, which are counted back from the newest. */
typedef struct {
    const bf_rhythm_log *log;
    int count;
    int noise_limit_q8;
    int like_limit_q8;
    int sorted_count;
    int16_t sorted[BF_RHYTHM_SLOTS - 1]; /* scratch, for one quantity at a time */
} window;

static void sort_in(window *beats, int value)
{
    int at = beats->sorted_count++;
    for (; at > 0 && beats->sorted[at - 1] > value; at--) {
        beats->sorted[at] = beats->sorted[at - 1];
    }
    beats->sorted[at] = (int16_t)value;
}

static int16_t quantile(const window *beats, int eighths)
{
    return beats->sorted_count ? beats->sorted[beats->sorted_count * eighths >> 3] : 0;
}

static int measure_of(const window *beats, int back, int measure)
{
    return bf_rhythm_log_beat(beats->log, back)->measures[measure];
}

static void sort_measure(window *beats, int measure)
{
    beats->sorted_count = 0;
    for (int back = 0; back < beats->count; back++) {
        sort_in(beats, measure_of(beats, back, measure));
    }
}

/* 0 if unknown. */
static int rr_of(const window *beats, int back)
{
    uint16_t elapsed = bf_rhythm_log_beat(beats->log, back)->elapsed;
    return elapsed & BF_RHYTHM_NO_RR ? 0 : (int)bf_min(elapsed, BF_RR_MAX_SAMPLES);
}

static bool is_quiet(const window *beats, int back)
{
    return measure_of(beats, back, BF_RHYTHM_NOISE_Q8) <= beats->noise_limit_q8;
}

/* 0 unless the beats at both ends are quiet and in the window. */
static int quiet_rr_of(const window *beats, int back)
{
    bool counts = back + 1 < beats->count && is_quiet(beats, back) && is_quiet(beats, back + 1);
    return counts ? rr_of(beats, back) : 0;
}

static void measure_shapes(window *beats, bf_rhythm_features *out)
{
    sort_measure(beats, BF_RHYTHM_QRS_CHANGE_Q8);
    out->qrs_change_high = quantile(beats, 7);
    beats->like_limit_q8 = 2 * quantile(beats, 4) + LIKE_MARGIN_Q8;
    sort_measure(beats, BF_RHYTHM_P_CHANGE_Q8);
    out->p_change = quantile(beats, 4);
    sort_measure(beats, BF_RHYTHM_BREADTH);
    out->qrs_breadth = quantile(beats, 4);
    sort_measure(beats, BF_RHYTHM_NOISE_Q8);
    out->noise = quantile(beats, 4);
    out->noise_high = quantile(beats, 7);
    beats->noise_limit_q8 = (5 * quantile(beats, 2) >> 1) + 3;
}

static void measure_rate(window *beats, bf_rhythm_features *out)
{
    int total = 0;
    beats->sorted_count = 0;
    /* The oldest beat's interval began before the window. */
    for (int back = 0; back + 1 < beats->count; back++) {
        int rr = rr_of(beats, back);
        if (rr) {
            total += rr;
            sort_in(beats, rr);
        }
    }
    out->rr_total = (int16_t)total;
    out->rr_median = quantile(beats, 4);
}

static void measure_changes(window *beats, bf_rhythm_features *out)
{
    int16_t median = out->rr_median;
    int32_t longest = 0, rise = 0, fall = 0, sizes = 0, capped_sizes = 0, spread = 0, total = 0;
    int intervals = 0;
    beats->sorted_count = 0;
    for (int back = 0; back < beats->count; back++) {
        int newer = quiet_rr_of(beats, back);
        int older = quiet_rr_of(beats, back + 1);
        total += newer;
        intervals += newer != 0;
        longest = bf_max(longest, newer);
        if (newer && older) {
            rise = bf_max(rise, newer - older);
            fall = bf_max(fall, older - newer);
            sizes += bf_abs(newer - older);
            capped_sizes += bf_min(bf_abs(newer - older), median >> 3);
            spread += bf_abs(newer - median) + 1;
            sort_in(beats, (int)bf_abs(newer - older));
        }
    }
    out->rr_mean = (int16_t)((uint32_t)total / (uint32_t)bf_max(intervals, 1));
    out->rr_longest = (int16_t)longest;
    out->rr_change_low = bf_ratio_q8(quantile(beats, 2), median);
    out->rr_change_median = bf_ratio_q8(quantile(beats, 4), median);
    out->rr_change_high = bf_ratio_q8(quantile(beats, 7), median);
    out->rr_jitter = bf_ratio_q8(8 * capped_sizes, (int32_t)beats->sorted_count * median);
    out->rr_largest_rise = bf_ratio_q8(rise, median);
    out->rr_largest_fall = bf_ratio_q8(fall, median);
    out->rr_roughness = bf_ratio_q8(sizes, 2 * spread);
}

/* Compares every two pairs of quiet intervals: at most 1,176 comparisons. */
static void measure_recurrence(window *beats, bf_rhythm_features *out)
{
    int16_t *rr = beats->sorted; /* borrowed, and left in time order */
    int reach = out->rr_median >> 4;
    int comparisons = 0;
    int recurrences = 0;
    for (int i = 0; i < beats->count; i++) {
        rr[i] = (int16_t)quiet_rr_of(beats, i);
        for (int j = 1; j < i && rr[i] && rr[i - 1]; j++) {
            if (rr[j] && rr[j - 1]) {
                comparisons++;
                recurrences +=
                    bf_abs(rr[i] - rr[j]) <= reach && bf_abs(rr[i - 1] - rr[j - 1]) <= reach;
            }
        }
    }
    out->rr_recurrence = bf_ratio_q8(recurrences, comparisons);
}

static int16_t earliness_q8(const window *beats, int back, int median)
{
    int rr = rr_of(beats, back);
    int next_rr = rr_of(beats, back - 1);
    int32_t expected = bf_min(bf_min(next_rr, rr_of(beats, back + 1)), median + (median >> 3));
    /* A false beat splits one interval in two, which then add up to too little. */
    bool is_early = rr && rr < expected && 8 * (rr + next_rr) > 11 * median;
    return is_early ? bf_ratio_q8(expected - rr, expected) : 0;
}

static bool is_lone(const window *beats, int back)
{
    return measure_of(beats, back - 1, BF_RHYTHM_QRS_CHANGE_Q8) < beats->like_limit_q8 &&
           measure_of(beats, back + 1, BF_RHYTHM_QRS_CHANGE_Q8) < beats->like_limit_q8;
}

static void measure_early_beats(const window *beats, bf_rhythm_features *out)
{
    int32_t first = 0, second = 0, first_quiet = 0, first_lone = 0, breadth = 0, p_change = 0;
    int early_count = 0;
    for (int back = 1; back + 1 < beats->count; back++) {
        int32_t earliness = earliness_q8(beats, back, out->rr_median);
        second = bf_max(second, bf_min(first, earliness));
        first = bf_max(first, earliness);
        if (is_quiet(beats, back)) {
            int p_excess_q8 = measure_of(beats, back, BF_RHYTHM_P_CHANGE_Q8) - out->p_change;
            p_change = bf_max(p_change, earliness * p_excess_q8 >> 5);
            first_quiet = bf_max(first_quiet, earliness);
            early_count += earliness >= EARLY_Q8;
        }
        if (is_lone(beats, back)) {
            if (is_quiet(beats, back - 1) && is_quiet(beats, back) && is_quiet(beats, back + 1)) {
                first_lone = bf_max(first_lone, earliness);
            }
            if (earliness >= SLIGHTLY_EARLY_Q8) {
                breadth = bf_max(breadth, measure_of(beats, back, BF_RHYTHM_BREADTH));
            }
        }
    }
    out->earliest = (int16_t)first_quiet;
    out->second_earliest = (int16_t)second;
    out->earliest_over_change = bf_ratio_q8(first_quiet, 8 * ((int32_t)out->rr_change_median + 5));
    out->early_share = bf_ratio_q8(early_count, beats->count);
    out->earliest_lone = (int16_t)first_lone;
    out->early_breadth = bf_ratio_q8(breadth, 4 * out->qrs_breadth);
    out->early_p_change = (int16_t)p_change;
}

/* The rise up to a point plus the fall after it. */
static int32_t bump(const int16_t *mean, int point)
{
    int32_t height = 0;
    for (int k = 1; k <= P_HALF_POINTS; k++) {
        height += (int32_t)mean[point - k] - mean[point + k];
    }
    return height;
}

static void measure_mean_beat(const bf_rhythm_log *log, bf_rhythm_features *out)
{
    int32_t r_height = bump(log->mean, R_POINT);
    int polarity = (r_height > 0) - (r_height < 0);
    int32_t p_height = 0;
    int p_point = R_POINT;
    for (int point = P_HALF_POINTS; point < BF_RHYTHM_QRS_POINT - 1; point++) {
        int32_t height = polarity * bump(log->mean, point);
        if (height > p_height) {
            p_height = height;
            p_point = point;
        }
    }
    int32_t moment = 0;
    for (int point = BF_RHYTHM_QRS_POINT; point < BF_RHYTHM_POINTS; point++) {
        moment += bf_abs((int32_t)log->mean[point] * (point - R_POINT));
    }
    int32_t qrs_size = bf_rhythm_log_slopes(log, BF_RHYTHM_QRS_POINT, BF_RHYTHM_POINTS);
    out->p_height = bf_ratio_q8(4 * p_height, qrs_size);
    out->p_lead = (int16_t)(2 * (R_POINT - p_point));
    out->p_slopes = bf_ratio_q8(4 * bf_rhythm_log_slopes(log, 9, 14), qrs_size);
    out->pr_slopes = bf_ratio_q8(4 * bf_rhythm_log_slopes(log, 14, 18), qrs_size);
    out->qrs_late_slopes = bf_ratio_q8(2 * bf_rhythm_log_slopes(log, 28, 31), qrs_size);
    out->qrs_spread = bf_ratio_q8(moment, 2 * qrs_size);
}

void bf_rhythm_measure(const bf_rhythm_log *log, uint32_t now, bf_rhythm_features *features)
{
    window beats;
    beats.log = log;
    beats.count = bf_rhythm_log_recent(log, now);
    measure_shapes(&beats, features);
    measure_rate(&beats, features);
    measure_changes(&beats, features);
    measure_recurrence(&beats, features);
    measure_early_beats(&beats, features);
    measure_mean_beat(log, features);
}

#endif
