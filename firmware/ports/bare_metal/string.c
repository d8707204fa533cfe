/* Each volatile keeps the compiler from turning a loop back into a call of its own function. */
#include "string.h"

#include <stdint.h>

void *memcpy(void *destination, const void *source, size_t count)
{
    volatile unsigned char *to = destination;
    const unsigned char *from = source;

    while (count-- > 0) {
        *to++ = *from++;
    }
    return destination;
}

void *memmove(void *destination, const void *source, size_t count)
{
    volatile unsigned char *to = destination;
    const unsigned char *from = source;
    const int backwards = (uintptr_t)destination > (uintptr_t)source;

    for (size_t done = 0; done < count; done++) {
        const size_t i = backwards ? count - 1U - done : done;
        to[i] = from[i];
    }
    return destination;
}

void *memset(void *destination, int value, size_t count)
{
    volatile unsigned char *to = destination;

    while (count-- > 0) {
        *to++ = (unsigned char)value;
    }
    return destination;
}

int memcmp(const void *first, const void *second, size_t count)
{
    const volatile unsigned char *left = first;
    const unsigned char *right = second;

    for (size_t i = 0; i < count; i++) {
        if (left[i] != right[i]) {
            return left[i] - right[i];
        }
    }
    return 0;
}
