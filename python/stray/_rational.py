"""Poles and residues."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from stray._native import Complexes, Reals


@dataclass(frozen=True, eq=False)
class RationalModel:
    """H(s) = inverse / s + constant + s proportional + Σ residue / (s − pole), with s in rad/s.

    A pole above the real axis stands for a pair: its conjugate, with the conjugate residue, is
    part of the sum.
    """

    poles: Complexes
    residues: Complexes
    inverse: Reals
    constant: Reals
    proportional: Reals

    @property
    def order(self) -> int:
        """Counts a real pole once and a pair twice."""
        return len(self.poles) + int(np.count_nonzero(self.poles.imag))

    def at(self, frequencies: ArrayLike) -> Complexes:
        """A matrix for each of the frequencies, in Hz. At 0 Hz it lacks the 1/s term."""
        s = 2j * np.pi * np.asarray(frequencies, dtype=float)[..., None]
        paired = self.poles.imag != 0
        poles = np.concatenate([self.poles, self.poles[paired].conj()])
        residues = np.concatenate([self.residues, self.residues[paired].conj()])
        over_s = np.divide(1, s, out=np.zeros_like(s), where=s != 0)
        values: Complexes = np.tensordot(1 / (s - poles), residues, 1)
        values += self.constant + s[..., None] * self.proportional + over_s[..., None] * self.inverse
        return values
