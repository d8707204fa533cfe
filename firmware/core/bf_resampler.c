/* Time is counted in ticks of 1 / (150 * rate) s. Inputs are then 150 ticks apart and outputs
 * `rate` ticks, both exactly. Each output is a weighted mean of the inputs around it. */
#include "bf_resampler.h"

#include "beatforest.h"
#include "bf_program_memory.h"

#define INPUT_TICKS BF_SAMPLE_RATE_HZ
#define LOBES 4
#define STEPS_PER_LOBE 16
#define KERNEL_FLOOR (-1024)

/* One side of a sinc in a Kaiser window (beta 4), 4096 at its peak. */
static const int16_t kernel[LOBES * STEPS_PER_LOBE + 1] BF_ROM = {
    4096, 4068, 3985, 3849, 3663, 3433, 3164, 2863, 2538, 2197, 1847, 1498, 1156,
    830,  525,  246,  0,    -212, -386, -522, -621, -683, -711, -707, -677, -623,
    -552, -467, -373, -276, -179, -86,  0,    76,   140,  190,  228,  251,  262,
    261,  249,  228,  201,  169,  134,  98,   63,   30,   0,    -26,  -46,  -62,
    -73,  -79,  -80,  -77,  -72,  -64,  -54,  -44,  -34,  -24,  -14,  -6,   0,
};

/* A lobe is the longer of the two periods, so the cut-off is half the lower rate. */
static int16_t lobe_ticks(const bf_resampler *resampler)
{
    return resampler->rate_hz > INPUT_TICKS ? resampler->rate_hz : INPUT_TICKS;
}

static int16_t kernel_at(uint16_t steps_q8)
{
    const int16_t *entry = &kernel[steps_q8 >> 8];
    const int32_t before = bf_rom_i16(entry);
    const int32_t slope = bf_rom_i16(entry + 1) - before;
    /* Lifted above zero, where a right shift is defined. */
    const int32_t lifted_q8 = (before - KERNEL_FLOOR) * 256 + slope * (int32_t)(steps_q8 & 255U);

    return (int16_t)((lifted_q8 >> 8) + KERNEL_FLOOR);
}

static int16_t rounded_mean(int32_t sum, int32_t total_weight)
{
    const int32_t half = total_weight / 2;
    const int32_t mean = (sum < 0 ? sum - half : sum + half) / total_weight;

    return (int16_t)(mean > INT16_MAX ? INT16_MAX : mean < INT16_MIN ? INT16_MIN : mean);
}

/* The weights' sizes add up to less than 2^16, so the sum fits 32 bits. */
static int16_t next_output(const bf_resampler *resampler)
{
    const int reach_ticks = LOBES * lobe_ticks(resampler);
    const int32_t steps_per_tick_q20 = ((int32_t)STEPS_PER_LOBE << 20) / lobe_ticks(resampler);
    uint8_t index = resampler->newest;
    int32_t sum = 0;
    int32_t total_weight = 0;

    for (int ticks = resampler->lag_ticks; ticks > -reach_ticks; ticks -= INPUT_TICKS) {
        if (ticks < reach_ticks) {
            const int32_t steps_q20 = (ticks < 0 ? -ticks : ticks) * steps_per_tick_q20;
            const int16_t weight = kernel_at((uint16_t)((steps_q20 + 2048) >> 12));

            sum += (int32_t)weight * resampler->history[index];
            total_weight += weight;
        }
        index = (uint8_t)((index == 0 ? BF_RESAMPLER_HISTORY : index) - 1);
    }
    return rounded_mean(sum, total_weight);
}

static void remember(bf_resampler *resampler, int16_t sample)
{
    /* The first sample stands for all before it, so that an offset is no step. */
    if (!resampler->has_history) {
        for (uint8_t i = 0; i < BF_RESAMPLER_HISTORY; i++) {
            resampler->history[i] = sample;
        }
        resampler->has_history = true;
    }
    if (++resampler->newest == BF_RESAMPLER_HISTORY) {
        resampler->newest = 0;
    }
    resampler->history[resampler->newest] = sample;
}

bool bf_resampler_init(bf_resampler *resampler, uint16_t rate_hz)
{
    const bool is_valid =
        rate_hz >= BF_RESAMPLER_MIN_RATE_HZ && rate_hz <= BF_RESAMPLER_MAX_RATE_HZ;

    resampler->newest = 0;
    resampler->has_history = false;
    resampler->rate_hz = (int16_t)(is_valid ? rate_hz : 0U);
    resampler->lag_ticks = -INPUT_TICKS;
    return is_valid;
}

uint8_t bf_resampler_push(bf_resampler *resampler, int16_t sample,
                          int16_t outputs[BF_RESAMPLER_MAX_OUTPUTS])
{
    uint8_t count = 0;

    if (resampler->rate_hz == 0) {
        return 0;
    }
    remember(resampler, sample);
    resampler->lag_ticks = (int16_t)(resampler->lag_ticks + INPUT_TICKS);
    while (resampler->lag_ticks >= LOBES * lobe_ticks(resampler)) {
        outputs[count++] = next_output(resampler);
        resampler->lag_ticks = (int16_t)(resampler->lag_ticks - resampler->rate_hz);
    }
    return count;
}

uint32_t bf_resampler_gap(bf_resampler *resampler, uint32_t missing_samples)
{
    const int32_t rate_hz = resampler->rate_hz;

    if (rate_hz == 0) {
        return 0;
    }
    /* Whole seconds apart, so that the ticks fit 32 bits. Outputs before the next input are lost.
     */
    const uint32_t seconds = missing_samples / (uint32_t)rate_hz;
    const int32_t rest = (int32_t)(missing_samples % (uint32_t)rate_hz);
    const int32_t lag_ticks = resampler->lag_ticks + rest * INPUT_TICKS;
    const int32_t lost = (lag_ticks + INPUT_TICKS + rate_hz - 1) / rate_hz;

    resampler->lag_ticks = (int16_t)(lag_ticks - lost * rate_hz);
    resampler->has_history = false;
    return seconds * BF_SAMPLE_RATE_HZ + (uint32_t)lost;
}
