"""A channel on a numerology, and the scores of pulses on it."""
