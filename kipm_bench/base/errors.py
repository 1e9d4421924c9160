"""The one exception that bad input raises, and warnings about input that can be used."""

import difflib
import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_place: ContextVar[str] = ContextVar("place", default="")
_said: set[str] = set()


class InputError(ValueError):
    """Something the user gave cannot be used. The message names the place and the cause."""

    def __init__(self, cause: str, place: str = "") -> None:
        super().__init__(f"{place}: {cause}" if place else cause)
        self.place = place


@contextmanager
def located(place: str) -> Iterator[None]:
    """Give a place to any InputError inside that has none yet, and to any doubt."""
    outer = _place.set(place)
    try:
        yield
    except InputError as error:
        if error.place:
            raise
        raise InputError(str(error), place) from None
    finally:
        _place.reset(outer)


def warn(message: str, place: str = "") -> None:
    """Once a command, however many runs give cause for it."""
    text = f"{place}: {message}" if place else message
    if text not in _said:
        _said.add(text)
        logging.getLogger("kipm_bench").warning("%s", text)


def doubt(message: str) -> None:
    """A warning that is given where the input is read, inside `located`, and not where it is used again."""
    if place := _place.get():
        warn(message, place)


def forget_warnings() -> None:
    """At the start of a command or a public function."""
    _said.clear()


def suggestion(word: str, known: Iterable[str]) -> str:
    """The likely fix for an unknown name."""
    names = list(known)
    close = difflib.get_close_matches(word.lower()[:100], names, n=1)
    if close:
        return f"did you mean '{close[0]}'?"
    return f"choose from {', '.join(names[:40])}" if names else "none is defined"


def excerpt(text: str, width: int = 60) -> str:
    """User text, short enough to quote in a message."""
    return repr(text if len(text) <= width else text[: width - 3] + "...")


def listed(names: Iterable[str], most: int = 12) -> str:
    """Such as "a, b and c"."""
    items = list(names)
    if len(items) > most:
        items[most:] = [f"{len(items) - most} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))
