"""ECG as it happens, from a board's front end or a replay, and saving it."""
