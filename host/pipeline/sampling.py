"""The pipeline's time grid, and the lengths on it that several stages share."""

SAMPLE_RATE_HZ = 150

# A beat's window, around its R peak.
WINDOW_BEFORE = 56
WINDOW_AFTER = 40

RR_MAX_SAMPLES = 450
