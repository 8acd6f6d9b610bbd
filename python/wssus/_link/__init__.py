"""Sending symbols: constellations, modem, channel realizations and Monte Carlo runs."""
