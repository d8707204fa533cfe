"""From a recording to the device's samples: its waveform, mains hum and resampling."""
