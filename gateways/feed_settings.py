"""A feed's configuration."""

from typing import Literal

import msgspec

from gateways.setting_values import FREE_LOOPBACK_PORT, Address, Name


class FeedSettings(msgspec.Struct, frozen=True):
    name: Name
    protocol: Literal["pitch", "complex-pitch", "complex-auction", "top", "opra"]
    listen: Address = FREE_LOOPBACK_PORT
