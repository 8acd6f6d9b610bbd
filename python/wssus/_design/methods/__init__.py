"""The design methods. They work in samples, on a ``Problem``."""
