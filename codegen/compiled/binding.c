/* What core.py calls in the shared library. Beats come back as rows of int64_t, in its order. */
#include <stddef.h>

#include "beatforest.h"

#ifdef BF_USES_RHYTHM
#include "beatforest_rhythm.h"
#endif

#ifdef BF_USES_EVENTS
#include "beatforest_events.h"
#endif

#ifdef _WIN32
#define EXPORTED __declspec(dllexport)
#else
#define EXPORTED __attribute__((visibility("default")))
#endif

#define ROW_LENGTH (5 + BF_FEATURE_COUNT)

typedef struct {
    int64_t next_sample; /* the state's own count wraps at 2^32 */
    unsigned events;     /* as they were last seen */
    bf_state state;
} core;

static void write_row(const core *self, const bf_beat *beat, int64_t *row)
{
    *row++ = self->next_sample - (uint32_t)(self->state.next_sample - beat->sample);
    *row++ = beat->label;
    *row++ = beat->confidence;
    *row++ = beat->rr_samples;
    *row++ = self->state.reported_quality;
    for (int i = 0; i < BF_FEATURE_COUNT; i++) {
        *row++ = beat->features[i];
    }
}

EXPORTED size_t core_bytes(void)
{
    return sizeof(core);
}

EXPORTED void core_init(core *self)
{
    self->next_sample = self->events = 0;
    bf_init(&self->state);
}

/* Takes samples until none is left or `room` rows are written, and returns the number of rows. */
EXPORTED size_t core_push(core *self, const int16_t *samples, size_t count, int64_t *rows,
                          size_t room)
{
    size_t written = 0;
    bf_beat beat;
    for (size_t done = 0, used; done < count && written < room; done += used) {
        bool reported = bf_push_many(&self->state, samples + done, count - done, &used, &beat);
        self->next_sample += (int64_t)used;
        if (reported) {
            write_row(self, &beat, rows + ROW_LENGTH * written++);
        }
    }
    return written;
}

#ifdef BF_USES_EVENTS
#define BLOCK_SAMPLES (BF_SAMPLE_RATE_HZ - 1)

static bool core_push_one(core *self, int16_t sample, int64_t *row)
{
    bf_beat beat;
    self->next_sample++;
    bool reported = bf_push(&self->state, sample, &beat);
    if (reported) {
        write_row(self, &beat, row);
    }
    return reported;
}

/* The same, and it also stops at a sample that changes the events. A bit stays set for a second,
 * so a shorter block with none before or after it had none. Any other goes sample by sample. */
EXPORTED size_t core_push_watching(core *self, const int16_t *samples, size_t count, int64_t *rows,
                                   size_t room)
{
    size_t written = 0;
    const int16_t *end = samples + count;
    while (samples < end && room - written >= BLOCK_SAMPLES) {
        size_t block = end - samples < BLOCK_SAMPLES ? (size_t)(end - samples) : BLOCK_SAMPLES;
        if (!self->events && self->state.running) {
            core before = *self;
            size_t beats = core_push(self, samples, block, rows + ROW_LENGTH * written, block);
            if (!bf_events(&self->state)) {
                written += beats;
                samples += block;
                continue;
            }
            *self = before;
        }
        while (block--) {
            written += core_push_one(self, *samples++, rows + ROW_LENGTH * written);
            if (bf_events(&self->state) != self->events) {
                return written;
            }
        }
    }
    return written;
}

EXPORTED size_t core_events(core *self)
{
    return self->events = bf_events(&self->state);
}

EXPORTED void core_end_events(core *self)
{
    if (!self->state.running) {
        bf_event_watch_end(&self->state.events, self->state.next_sample);
    }
}
#endif

EXPORTED void core_gap(core *self, int64_t missing_samples)
{
    self->next_sample += missing_samples;
    bf_gap(&self->state, (uint32_t)missing_samples);
}

EXPORTED size_t core_flush(core *self, int64_t *rows, size_t room)
{
    size_t written = 0;
    bf_beat beat;
    while (written < room && bf_flush(&self->state, &beat)) {
        write_row(self, &beat, rows + ROW_LENGTH * written++);
    }
    return written;
}

#ifdef BF_USES_RHYTHM
EXPORTED void core_measure_rhythm(const core *self, int64_t *features)
{
    bf_rhythm rhythm;
    bf_rhythm_assess(&self->state, &rhythm);
    for (int i = 0; i < BF_RHYTHM_FEATURE_COUNT; i++) {
        features[i] = rhythm.features[i];
    }
}

/* Takes `strides` times `length` samples, and writes each beat's sample. After each stride it
 * writes the number of beats so far, which it also returns, and the rhythm's features. */
EXPORTED size_t core_push_strides(core *self, const int16_t *samples, size_t strides, size_t length,
                                  int64_t *beats, int64_t *totals, int64_t *features)
{
    size_t total = 0;
    for (size_t stride = 0; stride < strides; stride++) {
        int64_t end = self->next_sample + (int64_t)length;
        samples += length;
        for (size_t left; (left = (size_t)(end - self->next_sample)) != 0;) {
            int64_t row[ROW_LENGTH];
            if (core_push(self, samples - left, left, row, 1)) {
                beats[total++] = row[0];
            }
        }
        totals[stride] = (int64_t)total;
        core_measure_rhythm(self, features + stride * BF_RHYTHM_FEATURE_COUNT);
    }
    return total;
}
#endif
