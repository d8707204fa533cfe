"""What the C library costs on each chip, counted in the emulators' traces and never timed."""
