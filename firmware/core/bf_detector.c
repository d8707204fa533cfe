#include "bf_detector.h"

#include "beatforest.h"

#define MIN_HEIGHT 48
#define REFRACTORY_SAMPLES 30
#define T_WAVE_SAMPLES 52
#define P_WAVE_SAMPLES 76
#define EARLIEST_LARGE_SAMPLES 45
#define SEARCH_BACK_LAG_SAMPLES 48
#define CANDIDATE_LIFE_SAMPLES 200 /* after that, its window leaves the history */
#define FIRST_MEAN_RR_SAMPLES 96
#define MEAN_RR_MAX_SAMPLES 300
#define TRUST_LEARNED 3
#define TRUST_MAX 12

static bool is_learning(const bf_detector *detector)
{
    return detector->trust < TRUST_LEARNED;
}

static bool is_noisy(const bf_detector *detector)
{
    return detector->noise > 3 * detector->level >> 4;
}

static int32_t mean_rr(const bf_detector *detector, int32_t sixteenths)
{
    return sixteenths * detector->mean_rr_q4 >> 8;
}

static int32_t follow_level(const bf_detector *detector, int32_t level, int32_t value)
{
    return level + ((bf_min(value, 5 * level >> 2) - level) >> (is_learning(detector) ? 1 : 3));
}

static void learn_from_last_beat(bf_detector *detector)
{
    detector->level = follow_level(detector, detector->level, detector->last_height);
    detector->usual_size = follow_level(detector, detector->usual_size, detector->last_size);
    if (detector->last_rr_samples) {
        int32_t rr_q4 = bf_min(detector->last_rr_samples, MEAN_RR_MAX_SAMPLES) << 4;
        int32_t step = (rr_q4 - detector->mean_rr_q4) >> (1 + (detector->trust >> 2));
        detector->mean_rr_q4 = (uint16_t)(detector->mean_rr_q4 + step);
    }
}

/* A broad beat is low, since it has little curvature. In a quiet signal its size vouches for it. */
static bool last_was_large(const bf_detector *detector)
{
    return !is_learning(detector) && detector->last_rr_samples >= EARLIEST_LARGE_SAMPLES &&
           detector->last_size > 9 * detector->usual_size >> 4 &&
           detector->noise < 3 * detector->level >> 5;
}

BF_RARE bool last_was_false(const bf_detector *detector, int32_t height, int32_t rr)
{
    int32_t last = detector->last_height;
    int32_t usual = bf_min(height, detector->level);
    if (is_learning(detector) && height > 4 * last) {
        return true;
    }
    if (last_was_large(detector)) {
        return false;
    }
    if (rr < P_WAVE_SAMPLES && last < usual >> 1) {
        return true;
    }
    bool splits_one_interval =
        detector->last_rr_samples && detector->last_rr_samples + rr < mean_rr(detector, 19);
    /* Without the test of likeness, a sudden doubling of the rate would lose every other beat. */
    bool is_unlike = is_noisy(detector) && bf_abs(last - height) > height >> 3;
    return splits_one_interval && (is_unlike || last < 11 * usual >> 4);
}

BF_RARE int32_t interval(const bf_detector *detector, uint8_t r_age)
{
    return detector->last_height ? bf_min((int32_t)detector->last_age - r_age, BF_RR_MAX_SAMPLES)
                                 : 0;
}

BF_RARE void become_last(bf_detector *detector, int32_t height, int32_t size, int32_t rr,
                         bf_detection *found)
{
    detector->last_age = found->r_age;
    detector->last_rr_samples = found->rr_samples = (uint16_t)rr;
    detector->last_height = found->height = height;
    detector->last_size = size;
    detector->candidate.height = 0;
    found->has_rival = detector->has_rival;
    detector->has_rival = false;
}

/* found->r_age is set already. */
static void accept(bf_detector *detector, const bf_peak *peak, int32_t size, bf_detection *found)
{
    int32_t height = peak->height;
    int32_t rr = interval(detector, found->r_age);
    bool towers = height > 4 * detector->level;
    bool resets_level = is_learning(detector) && (towers || 4 * height < detector->level);
    found->retracts = rr > 0 && rr < BF_RR_MAX_SAMPLES && last_was_false(detector, height, rr);
    if (found->retracts) {
        int32_t last_rr = detector->last_rr_samples;
        rr = last_rr ? bf_min(rr + last_rr, BF_RR_MAX_SAMPLES) : 0;
    } else if (detector->last_height) {
        learn_from_last_beat(detector);
    }
    if (resets_level) {
        detector->level = height;
        detector->usual_size = size;
        detector->noise = bf_min(detector->noise, height >> 2);
    }
    if (is_learning(detector)) {
        detector->noise = bf_min(detector->noise, 8 * peak->floor);
    }
    bool stands_clear = height > 6 * peak->floor;
    int change = stands_clear && !towers ? 1 : -1;
    detector->trust = (uint8_t)bf_min(bf_max(detector->trust + change, 0), TRUST_MAX);
    become_last(detector, height, size, rr, found);
    found->quality = is_noisy(detector) ? BF_QUALITY_NOISY : BF_QUALITY_CLEAR;
    if (is_learning(detector) && !stands_clear) {
        found->quality = BF_QUALITY_UNREADABLE;
    }
}

static int32_t threshold(const bf_detector *detector, int32_t rr, bool is_soon)
{
    int32_t height = detector->noise + (3 * (detector->level - detector->noise) >> 4);
    if (rr < mean_rr(detector, 12)) {
        height += bf_max(detector->noise - (detector->level >> 3), 0);
    }
    if (is_soon) {
        height = bf_max(height, 7 * bf_min(detector->last_height, detector->level) >> 3);
    }
    return height;
}

static bool is_step(const bf_detector *detector, const bf_history *history)
{
    return bf_peaks_is_lopsided(history, is_noisy(detector) && !is_learning(detector) ? 4 : 16);
}

/* The span follows the last interval too, or T waves that were once counted would halve it. */
static bool may_be_t_wave(const bf_detector *detector, int32_t rr)
{
    int32_t span = bf_max(mean_rr(detector, 9), 9 * detector->last_rr_samples >> 4);
    return rr < bf_min(T_WAVE_SAMPLES, span);
}

/* All that is left of a blocked beat is its P wave: low, small and ahead of time. */
static bool may_be_p_wave(const bf_detector *detector, int32_t height, int32_t size, int32_t rr)
{
    return !is_learning(detector) && detector->last_age < BF_RR_MAX_SAMPLES &&
           height < 3 * detector->level >> 4 && size < 3 * detector->usual_size >> 4 &&
           bf_abs(rr - mean_rr(detector, 16)) > mean_rr(detector, 2);
}

static void pass_over(bf_detector *detector, int32_t height)
{
    if (4 * height > 3 * detector->last_height) {
        detector->has_rival = true;
    }
}

bool bf_detector_judge(bf_detector *detector, const bf_history *history, const bf_peak *peak,
                       bf_detection *found)
{
    int32_t height = peak->height;
    if (height >= MIN_HEIGHT && (is_learning(detector) || height > detector->level >> 3)) {
        int32_t size;
        found->r_age = bf_peaks_r_age(history, &size);
        int32_t rr = (int32_t)detector->last_age - found->r_age;
        if (rr > 0 && !detector->last_height) {
            rr = BF_RR_MAX_SAMPLES;
        }
        if (rr < REFRACTORY_SAMPLES || is_step(detector, history)) {
            pass_over(detector, height);
            return false;
        }
        bool is_soon = may_be_t_wave(detector, rr);
        if (detector->level && height > threshold(detector, rr, is_soon)) {
            accept(detector, peak, size, found);
            return true;
        }
        pass_over(detector, height);
        if (!is_soon && height > detector->candidate.height &&
            !may_be_p_wave(detector, height, size, rr)) {
            detector->candidate.height = height;
            detector->candidate.floor = peak->floor;
            detector->candidate_size = size;
            detector->candidate_r_index = (uint8_t)(history->newest - found->r_age);
        }
    }
    int32_t noise = bf_min(bf_min(8 * peak->floor, height), detector->level);
    detector->noise += (noise - detector->noise) >> (noise > detector->noise ? 2 : 4);
    if (detector->last_age >= BF_RR_MAX_SAMPLES) {
        detector->level -= detector->level >> 3;
    }
    return false;
}

bool bf_detector_take_wave(bf_detector *detector, const bf_history *history, const bf_peak *peak,
                           uint8_t period_samples, bf_detection *found)
{
    int32_t size;
    found->r_age = bf_peaks_r_age(history, &size);
    if ((int32_t)detector->last_age - found->r_age < 5 * period_samples >> 3) {
        return false;
    }
    found->retracts = false;
    found->quality = BF_QUALITY_FLUTTER;
    become_last(detector, peak->height, size, interval(detector, found->r_age), found);
    detector->mean_rr_q4 = bf_follow(detector->mean_rr_q4, period_samples << 4, 2);
    return true;
}

BF_INLINE uint8_t candidate_age(const bf_detector *detector, const bf_history *history)
{
    return (uint8_t)(history->newest - detector->candidate_r_index);
}

BF_INLINE int32_t overdue_age(const bf_detector *detector)
{
    return SEARCH_BACK_LAG_SAMPLES + mean_rr(detector, 26);
}

bool bf_detector_search_back(bf_detector *detector, const bf_history *history, bf_detection *found)
{
    uint8_t r_age = candidate_age(detector, history);
    if (r_age >= CANDIDATE_LIFE_SAMPLES) {
        detector->candidate.height = 0;
    } else if ((int32_t)detector->last_age >= overdue_age(detector)) {
        found->r_age = r_age;
        accept(detector, &detector->candidate, detector->candidate_size, found);
        return true;
    }
    return false;
}

unsigned bf_detector_idle_samples(const bf_detector *detector, const bf_history *history)
{
    int32_t age = (int32_t)detector->last_age;
    int32_t until = BF_RR_MAX_SAMPLES - age;
    if (detector->candidate.height) {
        until = bf_min(until, overdue_age(detector) - age);
        until = bf_min(until, CANDIDATE_LIFE_SAMPLES - candidate_age(detector, history));
    }
    return until > 0 ? (unsigned)(until - 1) : 0;
}

void bf_detector_init(bf_detector *detector)
{
    detector->mean_rr_q4 = FIRST_MEAN_RR_SAMPLES << 4;
}

void bf_detector_forget_last_beat(bf_detector *detector)
{
    detector->last_height = 0;
    detector->last_rr_samples = 0;
    detector->candidate.height = 0;
}

void bf_detector_restart_mean(bf_detector *detector)
{
    if (detector->last_rr_samples) {
        detector->mean_rr_q4 =
            (uint16_t)(bf_min(detector->last_rr_samples, MEAN_RR_MAX_SAMPLES) << 4);
    }
}

uint16_t bf_detector_heart_rate_bpm(const bf_detector *detector)
{
    if (!detector->last_rr_samples || detector->last_age >= BF_RR_MAX_SAMPLES) {
        return 0;
    }
    uint32_t minute_q4 = (uint32_t)60 * BF_SAMPLE_RATE_HZ * 16;
    return (uint16_t)((minute_q4 + detector->mean_rr_q4 / 2u) / detector->mean_rr_q4);
}
