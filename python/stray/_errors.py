"""What stray raises and warns of. Each carries the message that the program would print."""

import warnings
from collections.abc import Iterable


class Error(RuntimeError):
    """The work failed."""

    __module__ = "stray"


class InputError(Error, ValueError):
    """The input is at fault. The message names the place, the cause and the cure."""

    __module__ = "stray"


class OutOfMemory(Error, MemoryError):
    """The solve would not fit. It is raised before the memory is taken."""

    __module__ = "stray"


class ModelWarning(UserWarning):
    """There is a result, but it is less accurate than was asked, or rests on a guess."""

    __module__ = "stray"


def warn_caller(texts: Iterable[str]) -> None:
    """At the line that called the public function which calls this."""
    for text in texts:
        warnings.warn(text, ModelWarning, stacklevel=3)
