#include "bf_forest.h"

#include "bf_integers.h"
#include "bf_program_memory.h"

#define FIRST_SHARED_LEAF 80
#define OWN_LEAF 254
#define LENGTH_BYTES 2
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

BF_APART const uint8_t *pass_long_split(const uint8_t *node, const int16_t *features)
{
    bool is_above = features[bf_rom_u8(node + 1)] > (int16_t)read_two_bytes(node + 2);
    return node + LONG_SPLIT_BYTES + (is_above ? read_two_bytes(node + 4) : 0);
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
        node = pass_long_split(node, features);
    }
}

void bf_forest_vote(const uint8_t *trees, const uint16_t *shared_leaves, const uint8_t *levels,
                    const int16_t *features, uint16_t *votes)
{
    /* Two classes to a word, 16 bits each: 0 and 2 in one, 1 and 3 in the other. */
    uint32_t even = 0, odd = 0;

    for (unsigned length; (length = read_two_bytes(trees)) != 0;) {
        const uint8_t *root = trees + LENGTH_BYTES;
        trees += length;
        uint32_t leaf = tree_votes(root, shared_leaves, levels, features);
        leaf |= leaf << 8; /* puts classes 2 and 3 in the upper half */
        even += leaf & 0x000f000f;
        odd += (leaf >> 4) & 0x000f000f;
    }
    votes[0] = (uint16_t)even;
    votes[1] = (uint16_t)odd;
    votes[2] = (uint16_t)(even >> 16);
    votes[3] = (uint16_t)(odd >> 16);
}
