"""What a beat model learns from: records, their altered copies, and their measured beats."""
