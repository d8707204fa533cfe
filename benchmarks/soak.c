/* Pushes one unbroken signal through the C core, for soak.py.
 *
 *     soak FILLER PROBE START...
 *
 * The files hold int16 samples. The probe is played from each START, and its beats are printed.
 * The filler is played in between, round and round, at another gain and offset each time. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "beatforest.h"

#define MAX_SAMPLES (1 << 22)

typedef struct {
    size_t length;
    int16_t samples[MAX_SAMPLES];
} recording;

static recording filler, probe;
static bf_state state;
static uint64_t pushed_samples, found_beats;

static void read_recording(const char *path, recording *into)
{
    FILE *file = fopen(path, "rb");
    if (!file || !(into->length = fread(into->samples, sizeof(int16_t), MAX_SAMPLES, file))) {
        perror(path);
        exit(EXIT_FAILURE);
    }
    fclose(file);
}

static bool push(int16_t sample, bf_beat *beat)
{
    const bool found = bf_push(&state, sample, beat);
    pushed_samples++;
    found_beats += found;
    return found;
}

static void play_filler_until(uint64_t end)
{
    while (pushed_samples < end) {
        const int32_t gain_q4 = (rand() % 2 ? 1 : -1) * (4 + rand() % 60);
        const int32_t offset = rand() % 20000 - 10000;
        for (size_t i = 0; i < filler.length && pushed_samples < end; i++) {
            bf_beat beat;
            push(bf_saturate(offset + filler.samples[i] * gain_q4 / 16), &beat);
        }
    }
}

/* One line: the beats so far, then each beat's index and label. */
static void play_probe(void)
{
    printf("%" PRIu64, found_beats);
    for (size_t i = 0; i < probe.length; i++) {
        bf_beat beat;
        if (push(probe.samples[i], &beat)) {
            printf(" %" PRIu32 " %c", beat.sample, beat.label);
        }
    }
    printf("\n");
    fflush(stdout);
}

int main(int argc, char **argv)
{
    if (argc < 4) {
        return EXIT_FAILURE;
    }
    read_recording(argv[1], &filler);
    read_recording(argv[2], &probe);
    bf_init(&state);
    for (int i = 3; i < argc; i++) {
        play_filler_until(strtoull(argv[i], NULL, 10));
        play_probe();
    }
    return EXIT_SUCCESS;
}
