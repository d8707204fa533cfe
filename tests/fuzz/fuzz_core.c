/* libFuzzer's entry to bf_push, bf_push_many, bf_gap and bf_flush.
 *
 * Raw samples would need kilobytes for each beat, so the input is a list of pieces that each stand
 * for a stretch of signal or for a call. The promises of beatforest.h are checked at every beat. */
#include <assert.h>
#include <string.h>

#include "beatforest_events.h"
#include "beatforest_rhythm.h"

typedef struct {
    uint8_t kind;
    uint8_t repeats;
    uint8_t period;
    uint8_t width;
    int16_t rest;
    int16_t peak;
} piece;

enum {
    TRIANGLES,
    SQUARES,
    NOISE,
    FLAT,
    GAP,
    FLUSH,
    KIND_COUNT
};

static bf_state state;
static bf_state in_blocks;
static uint64_t elapsed_samples;
static uint64_t latest_gap_end;
static uint64_t previous_beat;
static bool has_previous_beat;

static void check_beat(const bf_beat *beat)
{
    assert(beat->label && strchr("NSVQ", beat->label));
    assert(beat->confidence <= 100);
    assert(beat->rr_samples <= 450);

    /* Beats come in order, from the past, and rr_samples is the distance between them. */
    const uint64_t position = elapsed_samples - 1 - (uint32_t)(elapsed_samples - 1 - beat->sample);
    assert(position < elapsed_samples);
    if (has_previous_beat && previous_beat >= latest_gap_end) {
        assert(position > previous_beat);
    }
    assert(beat->rr_samples == 0 || has_previous_beat);
    previous_beat = position;
    has_previous_beat = true;
}

/* A second state takes the same samples in blocks, and must report the same beats when it does. */
static void push(const int16_t *samples, size_t count)
{
    for (size_t done = 0, used; done < count; done += used) {
        bf_beat beat, of_block;
        const bool reported =
            bf_push_many(&in_blocks, samples + done, count - done, &used, &of_block);
        assert(used > 0 && (reported ? used <= count - done : used == count - done));
        for (size_t i = 0; i < used; i++) {
            elapsed_samples++;
            assert(bf_push(&state, samples[done + i], &beat) == (reported && i + 1 == used));
        }
        if (reported) {
            check_beat(&beat);
            assert(beat.sample == of_block.sample && beat.label == of_block.label);
            assert(memcmp(beat.features, of_block.features, sizeof beat.features) == 0);
        }
    }
    assert(bf_signal_status(&state) == bf_signal_status(&in_blocks));
}

static void flush(void)
{
    bf_beat beat;

    for (int calls = 1; bf_flush(&state, &beat); calls++) {
        assert(calls <= 4);
        check_beat(&beat);
    }
    while (bf_flush(&in_blocks, &beat)) {
    }
}

static int32_t sample_of(const piece *p, int32_t time)
{
    const int32_t half_width = p->width % 32 + 1;
    const int32_t phase = time % (2 * p->period + 2);
    const int32_t swing = p->peak - p->rest;

    switch (p->kind % KIND_COUNT) {
    case TRIANGLES:
        return p->rest + swing * bf_max(half_width - bf_abs(phase - half_width), 0) / half_width;
    case SQUARES:
        return phase <= p->width ? p->peak : p->rest;
    case NOISE: {
        const uint32_t scrambled = (uint32_t)(time + p->width) * 2654435761U;
        return p->rest + swing * (int32_t)(scrambled * scrambled >> 24) / 255;
    }
    default:
        return p->rest;
    }
}

static void play(const piece *p)
{
    if (p->kind % KIND_COUNT == GAP) {
        const uint32_t missing_samples = (uint32_t)p->rest << (p->width % 32);
        bf_gap(&state, missing_samples);
        bf_gap(&in_blocks, missing_samples);
        elapsed_samples += missing_samples;
        latest_gap_end = elapsed_samples;
    } else if (p->kind % KIND_COUNT == FLUSH) {
        flush();
    } else {
        static int16_t samples[16 * 511];
        const int32_t count = (p->repeats % 16 + 1) * (2 * p->period + 1);
        for (int32_t time = 0; time < count; time++) {
            samples[time] = (int16_t)sample_of(p, time);
        }
        push(samples, (size_t)count);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    memset(&state, 0xA5, sizeof state);
    bf_init(&state);
    bf_init(&in_blocks);
    elapsed_samples = latest_gap_end = 0;
    has_previous_beat = false;

    for (; size >= sizeof(piece); data += sizeof(piece), size -= sizeof(piece)) {
        piece next;
        bf_rhythm rhythm;

        memcpy(&next, data, sizeof next);
        play(&next);
        assert(bf_signal_status(&state) <= BF_SIGNAL_NO_ECG);
        assert(bf_heart_rate_bpm(&state) <= 300);
        assert(bf_events(&state) < 2 * BF_EVENT_VF);
        bf_rhythm_assess(&state, &rhythm);
        assert(rhythm.label && strchr("NAO~", rhythm.label));
    }
    flush();
    return 0;
}
