"""The pipeline's revision, its time grid, and the lengths that several stages share."""

# Goes up with each release in which the same model and samples can give other results.
PIPELINE_REVISION = 2

SAMPLE_RATE_HZ = 150

# A beat's window, around its R peak.
WINDOW_BEFORE = 56
WINDOW_AFTER = 40

RR_MAX_SAMPLES = 450

# The device counts samples in 32 bits.
SAMPLE_INDEX_MODULUS = 2**32
