"""stray's exceptions and warnings. Each carries the message that the program would print."""

import warnings
from collections.abc import Iterable


class Error(RuntimeError):
    """The base class of stray's errors."""

    __module__ = "stray"


class InputError(Error, ValueError):
    """The input is not valid. The message names the place, the cause and the cure."""

    __module__ = "stray"


class OutOfMemory(Error, MemoryError):
    """The solve needs more memory than is available. It is raised before the memory is taken."""

    __module__ = "stray"


class ModelWarning(UserWarning):
    """There is a result, but it is less accurate than requested, or depends on an assumption."""

    __module__ = "stray"


def warn_caller(texts: Iterable[str]) -> None:
    """Attributes each warning to the line of the user's code that called stray."""
    for text in texts:
        warnings.warn(text, ModelWarning, stacklevel=3)
