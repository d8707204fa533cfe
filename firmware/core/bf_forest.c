#include "bf_forest.h"

#include "bf_program_memory.h"

#define FIRST_SHARED_LEAF 128
#define OWN_LEAF 254
#define SPLIT_BYTES 3
#define LONG_SPLIT_BYTES 6

void bf_forest_levels(const bf_band *bands, unsigned band_count, const int16_t *features,
                      uint8_t *levels)
{
    for (; band_count > 0; band_count--, bands++) {
        int32_t height = (int32_t)features[bf_rom_i16(&bands->feature)] - bf_rom_i16(&bands->floor);
        uint8_t level = height < 0 ? 0 : height > UINT8_MAX ? UINT8_MAX : (uint8_t)height;
        *levels++ = level;
        *levels++ = (uint8_t)~level;
    }
}

static unsigned read_two_bytes(const uint8_t *bytes)
{
    return bf_rom_u8(bytes) | (unsigned)bf_rom_u8(bytes + 1) << 8;
}

static unsigned tree_votes(const uint8_t *node, const uint16_t *shared_leaves,
                           const uint8_t *levels, const int16_t *features)
{
    for (;;) {
        unsigned code = bf_rom_u8(node);
        if (code < FIRST_SHARED_LEAF) {
            if (levels[code] <= bf_rom_u8(node + 1)) {
                node += SPLIT_BYTES;
                continue;
            }
            code = bf_rom_u8(node + 2);
            if (code < FIRST_SHARED_LEAF) {
                node += SPLIT_BYTES + code;
                continue;
            }
        }
        if (code < OWN_LEAF) {
            return (uint16_t)bf_rom_i16(&shared_leaves[code - FIRST_SHARED_LEAF]);
        }
        if (code == OWN_LEAF) {
            return read_two_bytes(node + 1);
        }
        if (features[bf_rom_u8(node + 1)] > (int16_t)read_two_bytes(node + 2)) {
            node += read_two_bytes(node + 4);
        }
        node += LONG_SPLIT_BYTES;
    }
}

void bf_forest_vote(const uint8_t *trees, const uint16_t *shared_leaves, const uint8_t *levels,
                    const int16_t *features, uint16_t *votes)
{
    votes[0] = votes[1] = votes[2] = votes[3] = 0;
    for (unsigned length; (length = read_two_bytes(trees)) != 0; trees += 2 + length) {
        unsigned leaf = tree_votes(trees + 2, shared_leaves, levels, features);
        for (uint16_t *sum = votes; leaf != 0; leaf >>= 4, sum++) {
            *sum = (uint16_t)(*sum + (leaf & 15));
        }
    }
}
