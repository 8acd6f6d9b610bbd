"""File formats only: bytes to plain arrays, and back."""
