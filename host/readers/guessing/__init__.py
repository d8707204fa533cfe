"""What a file leaves unsaid: its rate, its unit, which lead is the ECG, and each column's role."""
