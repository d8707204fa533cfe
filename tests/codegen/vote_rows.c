/* Reads rows of features and writes each row's votes, both in binary. */
#include <stdio.h>

#include "beatforest.h"

int main(void)
{
    int16_t features[BF_FEATURE_COUNT];
    uint16_t votes[BF_CLASS_COUNT] = {1, 2, 3, 4};

    while (fread(features, sizeof features, 1, stdin) == 1) {
        bf_model_vote(features, votes);
        fwrite(votes, sizeof votes, 1, stdout);
    }
    return 0;
}
