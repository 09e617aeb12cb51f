"""From a model to its parasitics."""

import json
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from stray._errors import InputError, warn_caller
from stray._native import Complexes, Path, Reals, WithFiles, checked_threads, core, path_bytes
from stray._network import Network
from stray._rational import RationalModel


class Port(NamedTuple):
    """Current enters at the terminal `start`, and leaves at `end`, which may be "ref"."""

    name: str
    start: str
    end: str


class ErrorEstimate(NamedTuple):
    """Relative, for the worst combination of ports or conductors."""

    l: float
    r: float
    c: float


@dataclass(frozen=True, eq=False)
class Lumped:
    """R and L at one frequency, without capacitance; or their derivatives."""

    frequency: float
    r: Reals
    l: Reals


@dataclass(frozen=True, eq=False)
class Loop:
    """One of the model's `loops` at `frequency`, with each of its parts conducting.

    `currents` are magnitudes by part, for 1 A round the loop. `shares` divide `l` among the copper,
    the vias and the parts, and `changes` say by how much each change would lower it.
    """

    parts: list[str]
    frequency: float
    l: float
    r: float
    l_range: tuple[float, float]
    ring_frequency: float | None
    currents: dict[str, float] = field(repr=False)
    mutual: dict[str, float] = field(repr=False)
    shares: dict[str, float] = field(repr=False)
    changes: dict[str, float] = field(repr=False)


class Difference(NamedTuple):
    """What `stray diff` prints, and whether it passes."""

    text: str
    is_within_limit: bool


@dataclass(frozen=True, eq=False)
class Terminals:
    """The solution before any port or `connect` is applied.

    It is taken on a tree of `branches`: first those within a conductor, which alone have `r_dc`,
    `l_dc` and `lumped`, then those that only capacitance closes. `z` is frequencies × branches ×
    branches, and `y` is the nodal admittance: frequencies × terminals × terminals.
    """

    names: list[str]
    branches: list[Port]
    z: Complexes
    y: Complexes
    r_dc: Reals
    l_dc: Reals
    lumped: Lumped


@dataclass(frozen=True, eq=False)
class Parasitics(WithFiles):
    """What NAME.json holds. Where that has null, this has NaN or an empty array.

    `z` and `s` are frequencies × ports × ports, and `s` is for 50 Ω. `broadband` is the netlist's
    impedance on `terminals.branches`. `sensitivity` holds the derivatives of `lumped`, by parameter
    and per unit of it. `studies` has each study's results, with the keys of NAME.json.
    """

    name: str
    method: str
    ports: list[Port]
    frequencies: Reals = field(repr=False)
    z: Complexes = field(repr=False)
    s: Complexes = field(repr=False)
    r_dc: Reals = field(repr=False)
    l_dc: Reals = field(repr=False)
    l_pec: Reals = field(repr=False)
    lumped: Lumped
    conductors: list[str] = field(repr=False)
    c_maxwell: Reals = field(repr=False)
    resonances: Reals = field(repr=False)
    loaded_resonances: Reals = field(repr=False)
    error_estimate: ErrorEstimate
    terminals: Terminals = field(repr=False)
    broadband: RationalModel = field(repr=False)
    sensitivity: dict[str, Lumped] = field(repr=False)
    meets_limits: bool = field(repr=False)
    warnings: list[str] = field(repr=False)
    loops: dict[str, Loop]
    common_source: dict[str, float] = field(repr=False)
    assumptions: list[str] = field(repr=False)
    studies: dict[str, dict[str, Any]] = field(repr=False)

    def with_parts(self, parts: Mapping[str, Mapping[str, Any]]) -> "Parasitics":
        """The same fields with other parts, as in {"C1": {"capacitance": 1e-6}}. It does not solve again.

        It raises `InputError` for a change of a package's metal, which needs a new solution.
        The studies run again, without their maps of the current and of H.
        """
        values = {f"{name}.{key}": value for name, keys in parts.items() for key, value in keys.items()}
        return _parasitics_of(*self._own_source().with_parts(_assignments(values)))

    @property
    def r(self) -> Reals:
        """Re z."""
        return self.z.real

    @property
    def l(self) -> Reals:
        """Im z / ω, and `l_dc` at 0 Hz."""
        omega = 2 * np.pi * self.frequencies[:, None, None]
        return np.where(omega > 0, self.z.imag / np.where(omega > 0, omega, 1), self.l_dc)

    @property
    def network(self) -> Network:
        """The ports' S parameters."""
        return Network(self.frequencies, self.s)

    def to_skrf(self) -> Any:
        """The ports as a `skrf.Network`."""
        network = self.network.to_skrf()
        network.name, network.port_names = self.name, [port.name for port in self.ports]
        return network


def _plain(value: object) -> object:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, range):
        return list(value)
    raise TypeError(f"{value!r} is not a number, text, list or dictionary")


def _as_text(value: object, place: str, indent: int | None = None) -> str:
    try:
        return json.dumps(value, default=_plain, ensure_ascii=False, allow_nan=False, indent=indent)
    except (TypeError, ValueError) as error:
        raise InputError(f"{place}: {error}. Use only values that a model file can hold.") from None


def _assignments(values: Mapping[str, Any]) -> list[str]:
    return [f"{key}={_as_text(value, key)}" for key, value in values.items()]


def _names(names: str | Sequence[str]) -> list[str]:
    return [name.strip() for name in (names.split(",") if isinstance(names, str) else names) if name.strip()]


def _parasitics_of(fields: dict[str, Any], source: core.Source) -> Parasitics:
    terminals = fields["terminals"]
    terminals.update(branches=[Port(*ends) for ends in terminals["branches"]], lumped=Lumped(**terminals["lumped"]))
    fields.update(
        ports=[Port(*ends) for ends in fields["ports"]],
        lumped=Lumped(**fields["lumped"]),
        error_estimate=ErrorEstimate(*fields["error_estimate"]),
        terminals=Terminals(**terminals),
        broadband=RationalModel(**fields["broadband"]),
        sensitivity={name: Lumped(**derivatives) for name, derivatives in fields["sensitivity"].items()},
        loops={name: Loop(**loop) for name, loop in fields["loops"].items()},
        studies={name: json.loads(text) for name, text in fields["studies"].items()},
    )
    warn_caller([f"studies.{name}: {study['error']}" for name, study in fields["studies"].items() if "error" in study])
    return Parasitics(source, **fields)


def extract(
    model: Path | Mapping[str, Any],
    *,
    parameters: Mapping[str, float] | None = None,
    overrides: Mapping[str, Any] | None = None,
    sensitivity: bool = False,
    fields: bool = False,
    loop: str | Sequence[str] = (),
    nets: str | Sequence[str] = (),
    height: float | None = None,
    bare: bool = False,
    allow_geo_commands: bool = False,
    threads: int | None = None,
    progress: Callable[[str], object] | None = None,
) -> Parasitics:
    """Solves a model file, or a dictionary with the same keys. It writes nothing.

    `parameters` and `overrides` change the model as `--set` does; the keys of `overrides` are
    dotted, as in "mesh.order". Paths in a dictionary start from the working folder. For a board
    file, `loop` or `nets` take the place of a model, and `height` is in millimetres. `bare` gives a
    loop's copper alone, with ideal shorts for its parts. `progress` is called with the name of each
    stage, on the calling thread. An exception that it raises ends the solve.
    """
    settings = {**(overrides or {}), **{f"parameters.{name}": value for name, value in (parameters or {}).items()}}
    if height is not None and not (loop and 1e-6 < height <= 100):
        raise InputError(f"height: {height} cannot be used. Give a height above 0 and up to 100 mm, together with `loop`.")
    if bare and (not loop or height is not None):
        raise InputError("`bare` needs `loop`, and cannot be combined with `height`. Give `loop` and one of the two.")
    if isinstance(model, Mapping):
        if loop or nets:
            raise InputError("`loop` and `nets` apply only to a board file. In a model, give `terminals` instead.")
        path, text = b"model", _as_text(model, "model", indent=1)
    else:
        path, text = path_bytes(model), None
    result = _parasitics_of(
        *core.extract(
            path,
            text,
            _assignments(settings),
            _names(loop),
            _names(nets),
            None if height is None else 1e-3 * height,
            bare,
            sensitivity,
            fields,
            allow_geo_commands,
            checked_threads(threads),
            progress,
        )
    )
    warn_caller(result.warnings)
    return result


def review(
    board: Path,
    *,
    overrides: Mapping[str, Any] | None = None,
    fields: bool = False,
    threads: int | None = None,
    progress: Callable[[str], object] | None = None,
) -> Parasitics:
    """Finds a board's commutation loops and gate loops, and solves them as assembled. It writes nothing.

    The arguments are those of `extract`. It raises `InputError` if the board has no switching loop.
    """
    result = _parasitics_of(
        *core.review(path_bytes(board), _assignments(overrides or {}), fields, checked_threads(threads), progress)
    )
    warn_caller(result.warnings)
    return result


def diff(old: Parasitics, new: Parasitics, *, max_increase: float | None = None) -> Difference:
    """Compares the loops and ports that have the same name in both. `max_increase` is relative, as in 0.05."""
    return Difference(*core.diff(old._own_source(), new._own_source(), max_increase))
