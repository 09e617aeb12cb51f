"""Passive models of measured networks."""

import math
import os
import pathlib
from dataclasses import dataclass, field
from typing import Any, Literal, Protocol, TypeAlias, get_args

from stray._errors import InputError, warn_caller
from stray._native import Path, WithFiles, checked_threads, core, path_bytes
from stray._network import Network, from_skrf
from stray._rational import RationalModel

Mounting: TypeAlias = Literal["none", "series", "shunt"]


class SkrfNetwork(Protocol):
    f: Any
    s: Any
    z0: Any


@dataclass(frozen=True, eq=False)
class Fit(WithFiles):
    """`model` gives the S parameters of `data`, for the same references."""

    name: str
    data: Network = field(repr=False)
    model: RationalModel = field(repr=False)
    rms_error: float
    max_error: float
    passive: bool
    warnings: list[str] = field(repr=False)

    @property
    def order(self) -> int:
        return self.model.order

    def to_skrf(self) -> Any:
        """The model at the frequencies of the data, as a `skrf.Network`."""
        frequencies = self.data.frequencies
        return Network(frequencies, self.model.at(frequencies), "s", self.data.references).to_skrf()


def _check_options(tolerance: float | None, order: int | None, part: object, dc: object) -> None:
    if tolerance is not None and not 0 < tolerance < math.inf:
        raise InputError(f"tolerance: {tolerance} is out of range. Give an rms error in S, such as 1e-3.")
    if order is not None and not 1 <= order <= core.most_order:
        raise InputError(f"order: {order} is out of range. Give 1 to {core.most_order}, or None.")
    if part not in (None, *get_args(Mounting)):
        raise InputError(f"part: {part!r} is not known. Give series, shunt or none.")
    if dc not in (None, "open", "short") and not (isinstance(dc, int | float) and 0 < dc < math.inf):
        raise InputError(f"dc: {dc!r} is not a resistance above zero. Give open, short, or ohms.")


def fit(
    data: Path | Network | SkrfNetwork,
    *,
    tolerance: float | None = None,
    order: int | None = None,
    active: bool = False,
    part: Mounting | None = None,
    dc: Literal["open", "short"] | float | None = None,
    band: tuple[float | None, float | None] | None = None,
    name: str | None = None,
    threads: int | None = None,
) -> Fit:
    """Fits a passive model to a file, a `Network` or a `skrf.Network`.

    The options are those of `stray fit`. `band` is (from, to) in hertz, either of which may be None.
    `name` is that of the subcircuit.
    """
    _check_options(tolerance, order, part, dc)
    start, stop = (None, None) if band is None else band
    if not all(end is None or 0 <= end < math.inf for end in (start, stop)):
        raise InputError(f"band: {band} is out of range. Give two frequencies in hertz, or None for an open end.")
    path, warnings = None, list[str]()
    if isinstance(data, str | os.PathLike):
        path, name = path_bytes(data), name or pathlib.Path(data).stem
        fields, warnings = core.read_network(path)
        data = Network(**fields)
    elif not isinstance(data, Network):
        if not hasattr(data, "z0"):
            raise TypeError(f"fit() takes a path, a Network or a skrf.Network, not {type(data).__name__}")
        data, name = from_skrf(data), name or getattr(data, "name", None)
    try:
        fields, source = core.fit(
            data,
            os.fsencode(name or "network"),
            path,
            tolerance,
            order,
            active,
            mounting=None if part is None else get_args(Mounting).index(part),
            conducts=dc == "short" if isinstance(dc, str) else None,
            r_dc=None if isinstance(dc, str) else dc,
            start=start,
            stop=stop,
            threads=checked_threads(threads),
        )
    except InputError as error:
        raise InputError(f"{os.fsdecode(path)}: {error}" if path else str(error)) from None
    fields.update(
        data=Network(**fields["data"]),
        model=RationalModel(**fields["model"]),
        warnings=warnings + fields["warnings"],
    )
    warn_caller(fields["warnings"])
    return Fit(source, **fields)
