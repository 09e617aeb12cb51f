"""Network parameters sampled at a list of frequencies."""

from dataclasses import dataclass
from typing import Any, Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import ArrayLike

from stray._errors import InputError, warn_caller
from stray._native import Complexes, Path, Reals, core, path_bytes

Parameter: TypeAlias = Literal["s", "y", "z", "h", "g"]


def _check_parameter(parameter: str, ports: int) -> None:
    if parameter not in get_args(Parameter) or (parameter in ("h", "g") and ports != 2):
        raise InputError(f"Network: it has no parameter {parameter!r}. Give s, y or z, or h or g for a two-port.")


@dataclass(frozen=True, eq=False, init=False)
class Network:
    """`values` is frequencies × ports × ports, in SI units and never normalised."""

    frequencies: Reals
    values: Complexes
    parameter: Parameter
    references: Reals

    def __init__(
        self,
        frequencies: ArrayLike,
        values: ArrayLike,
        parameter: Parameter = "s",
        references: ArrayLike = 50,
    ) -> None:
        """A one-port's `values` may be a plain list. `references` are ohms, for all ports or each."""
        hertz, matrices = np.array(frequencies, dtype=float), np.array(values, dtype=complex)
        if matrices.ndim == 1:
            matrices = matrices[:, None, None]
        ports = matrices.shape[-1] if matrices.ndim else 0
        if hertz.ndim != 1 or matrices.shape != (len(hertz), ports, ports) or matrices.size == 0:
            raise InputError(
                f"Network: the shapes {hertz.shape} and {matrices.shape} do not match. "
                "Give a list of frequencies, and a square matrix for each."
            )
        if ports > core.most_ports:
            raise InputError(f"Network: it has {ports} ports. Give up to {core.most_ports}.")
        if not np.isfinite(hertz).all() or hertz[0] < 0 or (np.diff(hertz) <= 0).any():
            raise InputError("Network: the frequencies must be 0 Hz or more, in increasing order. Sort them.")
        if not (finite := np.isfinite(matrices).all(axis=(1, 2))).all():
            raise InputError(f"Network: a value at {hertz[~finite][0]:g} Hz is not finite. Remove that frequency.")
        _check_parameter(parameter, ports)
        ohms = np.asarray(references, dtype=complex)
        if ohms.shape not in ((), (ports,)) or not (np.isfinite(ohms) & (ohms.real > 0) & (ohms.imag == 0)).all():
            raise InputError("Network: the references must be real and above 0 Ω. Give one, or one for each port.")
        self.__dict__.update(
            frequencies=hertz, values=matrices, parameter=parameter, references=np.full(ports, ohms.real)
        )

    def to(self, parameter: Parameter) -> "Network":
        """The same network in other parameters."""
        if parameter == self.parameter:
            return self
        _check_parameter(parameter, len(self.references))
        return Network(**core.convert(self, get_args(Parameter).index(parameter)))

    @property
    def s(self) -> Complexes:
        return self.to("s").values

    @property
    def y(self) -> Complexes:
        return self.to("y").values

    @property
    def z(self) -> Complexes:
        return self.to("z").values

    def to_skrf(self) -> Any:
        """As a `skrf.Network`."""
        import skrf

        frequency = skrf.Frequency.from_f(self.frequencies, unit="hz")
        return skrf.Network(frequency=frequency, s=self.s, z0=np.tile(self.references, (len(self.frequencies), 1)))


def from_skrf(network: Any) -> Network:
    references = np.asarray(network.z0)
    if (references != references[0]).any():
        raise InputError("the network's references change with frequency. Call its `renormalize(50)` first.")
    return Network(network.f, network.s, "s", references[0])


def read_touchstone(path: Path) -> Network:
    """Reads Touchstone 1 or 2, FastHenry's Zc.mat, or a table in a .csv file."""
    fields, warnings = core.read_network(path_bytes(path))
    warn_caller(warnings)
    return Network(**fields)
