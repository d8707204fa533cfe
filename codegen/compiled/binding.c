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
/* The same one sample at a time, and it also stops at a sample that changes the events. */
EXPORTED size_t core_push_watching(core *self, const int16_t *samples, size_t count, int64_t *rows,
                                   size_t room)
{
    size_t written = 0;
    bf_beat beat;
    for (size_t done = 0; done < count && written < room; done++) {
        self->next_sample++;
        if (bf_push(&self->state, samples[done], &beat)) {
            write_row(self, &beat, rows + ROW_LENGTH * written++);
        }
        if (bf_events(&self->state) != self->events) {
            break;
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
#endif
