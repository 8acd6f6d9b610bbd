"""Designs: the entry points, the methods, searches over scenarios, and the result."""

from typing import TYPE_CHECKING

from .._base.pickling import former_names

if not TYPE_CHECKING:
    __getattr__ = former_names(__name__)
