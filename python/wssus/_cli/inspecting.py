"""wssus channel."""

from argparse import Namespace

from .._channel import profiles
from . import channels


def channel(options: Namespace) -> None:
    options.channel = [*filter(None, [options.source]), *(options.channel or [])]
    print(channels.channel(options) if options.channel else "\n".join(profiles.profiles()))
