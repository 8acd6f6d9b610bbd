"""The statistics of a channel: its clusters, spectra, profiles and estimates."""

from typing import TYPE_CHECKING

from .._base.pickling import former_names

if not TYPE_CHECKING:
    __getattr__ = former_names(__name__)
