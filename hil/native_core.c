/* Runs the C core for native_core.py, over standard input and output, in the host's byte order.
 *
 * A request is two uint32_t: the command and its count. PUSH and PUSH_MANY are followed by that
 * many samples. The reply is all int64_t: a 1 and the fields of each beat, then a 0, the status,
 * the rate, the events and their evidence. The reply to RHYTHM starts with the fields of the
 * rhythm, and that to PUSH_MANY with `used`. */
#include <stdio.h>
#include <string.h>

#ifdef _WIN32
#include <fcntl.h>
#include <io.h>
#endif

#include "beatforest.h"

#ifdef BF_USES_RHYTHM
#include "beatforest_rhythm.h"
#endif

#ifdef BF_USES_EVENTS
#include "beatforest_events.h"
#endif

#define MAX_PUSH_SAMPLES 32768

enum {
    PUSH,
    GAP,
    FLUSH,
    RHYTHM,
    PUSH_MANY
};

static int16_t samples[MAX_PUSH_SAMPLES];

static void send(int64_t value)
{
    fwrite(&value, sizeof value, 1, stdout);
}

static void send_beat(const bf_beat *beat)
{
    send(1);
    send(beat->sample);
    send(beat->label);
    send(beat->confidence);
    send(beat->rr_samples);
    for (int i = 0; i < BF_CLASS_COUNT; i++) {
        send(beat->votes[i]);
    }
    for (int i = 0; i < BF_FEATURE_COUNT; i++) {
        send(beat->features[i]);
    }
}

#ifdef BF_USES_RHYTHM
static void send_rhythm(const bf_state *state)
{
    bf_rhythm rhythm;

    bf_rhythm_assess(state, &rhythm);
    send(rhythm.label);
    send(rhythm.confidence);
    for (int i = 0; i < BF_CLASS_COUNT; i++) {
        send(rhythm.votes[i]);
    }
    for (int i = 0; i < BF_RHYTHM_FEATURE_COUNT; i++) {
        send(rhythm.features[i]);
    }
}
#endif

static void push_many(bf_state *state, const int16_t *block, size_t count)
{
    bf_beat beat;
    size_t used;

    bool reported = bf_push_many(state, block, count, &used, &beat);
    send((int64_t)used);
    if (reported) {
        send_beat(&beat);
    }
}

static bool serve(bf_state *state, uint32_t command, uint32_t count)
{
    bf_beat beat;

    if (command == GAP) {
        bf_gap(state, count);
#ifdef BF_USES_RHYTHM
    } else if (command == RHYTHM) {
        send_rhythm(state);
#endif
    } else if (command == FLUSH) {
        while (bf_flush(state, &beat)) {
            send_beat(&beat);
        }
    } else if (count <= MAX_PUSH_SAMPLES) {
        /* At the buffer's end, where a sanitizer sees a read past the block. */
        int16_t *block = samples + (MAX_PUSH_SAMPLES - count);
        if (fread(block, sizeof *block, count, stdin) != count) {
            return false;
        }
        if (command == PUSH_MANY) {
            push_many(state, block, count);
        }
        for (uint32_t i = 0; command == PUSH && i < count; i++) {
            if (bf_push(state, block[i], &beat)) {
                send_beat(&beat);
            }
        }
    } else {
        return false;
    }
    send(0);
    send(bf_signal_status(state));
    send(bf_heart_rate_bpm(state));
#ifdef BF_USES_EVENTS
    send(bf_events(state));
    send(state->events.evidence);
#else
    send(0);
    send(0);
#endif
    return fflush(stdout) == 0;
}

int main(void)
{
    bf_state state;
    uint32_t request[2];

#ifdef _WIN32
    _setmode(_fileno(stdin), _O_BINARY);
    _setmode(_fileno(stdout), _O_BINARY);
#endif
    memset(&state, 0xa5, sizeof state); /* bf_init must not count on zeroed memory */
    bf_init(&state);
    while (fread(request, sizeof request, 1, stdin) == 1) {
        if (!serve(&state, request[0], request[1])) {
            return 1;
        }
    }
    return 0;
}
