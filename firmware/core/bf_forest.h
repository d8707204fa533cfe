/* Walks a forest that the `packed` back end turned into tables. The tables are in BF_ROM.
 *
 * Thresholds cluster, so each feature is first reduced to bands 255 counts wide, within which a
 * threshold is one byte. A band gives two levels, one that rises with the feature and one that
 * falls, so that either child of a split can be the one that follows it in memory.
 *
 * A tree is its whole length in two bytes, then its root. A length of 0 ends the forest. Two-byte
 * numbers are little-endian. A node's first byte says what it is:
 *
 *   0..79     split       LEVEL LIMIT TARGET. If that level is above LIMIT, TARGET is a shared
 *                         leaf, or a count of bytes to skip. Otherwise the next node follows.
 *   80..253   shared leaf Its votes are shared_leaves[byte - 80].
 *   254       own leaf    Two bytes of votes follow.
 *   255       long split  FEATURE, a two-byte threshold, and a two-byte count of bytes to skip if
 *                         the feature is above it. For what no band covers, and for long skips.
 *
 * Votes are four bits a class, the first class lowest. */
#ifndef BF_FOREST_H
#define BF_FOREST_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
    int16_t feature;
    int16_t floor;
} bf_band;

/* Set two levels for each band. */
void bf_forest_levels(const bf_band *bands, unsigned band_count, const int16_t *features,
                      uint8_t *levels);

/* Set the four classes' sums of votes. */
void bf_forest_vote(const uint8_t *trees, const uint16_t *shared_leaves, const uint8_t *levels,
                    const int16_t *features, uint16_t *votes);

#ifdef __cplusplus
}
#endif

#endif
