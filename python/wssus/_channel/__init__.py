"""The statistics of a channel: its clusters, spectra, profiles and estimates."""
