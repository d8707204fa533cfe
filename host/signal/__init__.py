"""From a recording to the device's samples, and what the host sees in the whole signal.

Resampling, mains hum, pacing spikes and rails; the waveform, swings, a racing heart and R peaks.
"""
