/* Reads a rate, then "s SAMPLE" and "g MISSING" lines. Prints what the resampler gives, likewise.
 */
#include <stdio.h>

#include "bf_resampler.h"

int main(void)
{
    bf_resampler resampler;
    int16_t outputs[BF_RESAMPLER_MAX_OUTPUTS];
    long long value;
    char kind;

    if (scanf("%lld", &value) != 1) {
        return 1;
    }
    if (!bf_resampler_init(&resampler, (uint16_t)value)) {
        puts("refused");
    }
    while (scanf(" %c %lld", &kind, &value) == 2) {
        if (kind == 'g') {
            printf("g %lu\n", (unsigned long)bf_resampler_gap(&resampler, (uint32_t)value));
            continue;
        }
        const uint8_t count = bf_resampler_push(&resampler, (int16_t)value, outputs);
        for (uint8_t i = 0; i < count; i++) {
            printf("s %d\n", outputs[i]);
        }
    }
    return 0;
}
