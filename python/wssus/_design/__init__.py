"""Designs: the entry points, the methods, searches over scenarios, and the result."""
