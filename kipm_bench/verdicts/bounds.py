"""A count beside the bound that a paper proves for it."""

from typing import NamedTuple


class Bound(NamedTuple):
    value: float
    steps: int  # those that the theorem speaks of
    applies: bool  # whether the run meets the theorem's assumptions, its class of problems included
    up_to_factor: bool = False  # the proof drops constants

    @property
    def ratio(self) -> float:
        return self.steps / self.value

    @property
    def is_exceeded(self) -> bool:
        return self.applies and not self.up_to_factor and self.steps > self.value
