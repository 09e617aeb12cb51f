"""Loads the compiled module, and holds what all its callers share."""

import os
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from stray._errors import Error, InputError, warn_caller
from stray._memory import require_room_to_load

# NumPy may have loaded an OpenBLAS of its own, and taken the room.
require_room_to_load()

# OpenMP reads this as it is loaded. With its own default a waiting thread spins for milliseconds,
# and beside other busy threads a solve takes many times longer.
_sets_spins = not {"GOMP_SPINCOUNT", "OMP_WAIT_POLICY"} & os.environ.keys()
if _sets_spins:
    os.environ["GOMP_SPINCOUNT"] = "1000"
try:
    import stray._core as core
finally:
    if _sets_spins:
        del os.environ["GOMP_SPINCOUNT"]

# A forked child would wait forever for its parent's threads.
os.register_at_fork(before=core.end_idle_threads)

__all__ = ["Complexes", "Path", "Reals", "WithFiles", "checked_threads", "core", "path_bytes"]

Path: TypeAlias = str | os.PathLike[str]
Reals: TypeAlias = NDArray[np.float64]
Complexes: TypeAlias = NDArray[np.complex128]


def path_bytes(path: Path) -> bytes:
    name = os.fsencode(path)
    if b"\0" in name:
        raise InputError(f"{path!r}: a path cannot hold a NUL character. Remove it.")
    return name


def checked_threads(threads: int | None) -> int | None:
    if threads is not None and not 1 <= threads <= 1024:
        raise InputError(f"threads: {threads} is out of range. Give 1 to 1024, or None for all cores.")
    return threads


@dataclass(frozen=True, eq=False)
class WithFiles:
    """A result that can render what the program writes. A pickled copy has only the numbers."""

    _source: core.Source | None = field(repr=False)

    def files(self) -> dict[str, bytes]:
        """The netlists, the report and the rest, by file name. They are made by this call."""
        return self._own_source().files()

    def save(self, folder: Path, *, force: bool = False) -> None:
        """Writes all of `files` or none, and removes this result's earlier files that are not among them.

        It raises `InputError` rather than replace an input or, without `force`, a file that is the
        user's own, was edited, or is another result's.
        """
        warn_caller(self._own_source().save(path_bytes(folder), force))

    def summary(self) -> str:
        """The tables that the program prints."""
        return self._own_source().summary()

    def _own_source(self) -> core.Source:
        if self._source is None:
            raise Error("a copied result has only its numbers. Call this on the original result.")
        return self._source

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_source": None}
