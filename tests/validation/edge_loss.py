"""The layers' model of an edge, on long strips, against finely graded filaments in two dimensions.

Lengths are in thicknesses, impedances in the sheet's resistance, and u is (γ t / 2)².
"""
import functools
from typing import NamedTuple

import numpy as np
from scipy.constants import mu_0
from scipy.linalg import eigh

from measuring import Stray, percent, table
from shapes import at, sheet
from verdicts import judge

THICKNESS, CONDUCTIVITY = 0.035, 5.8e7  # in mm and S/m
DEPTHS = np.array([0.1, 0.3, 0.5, 1, 1.7, 3, 5, 10, 17, 40, 100])  # the thickness, in skin depths
U = 0.5j * DEPTHS**2


class Section(NamedTuple):
    """A strip, and the gap to an equal return beside it or above it."""
    width: float
    gap: float
    is_above: bool = False


class Errors(NamedTuple):
    """Relative, at each depth, and with stray's own estimates."""
    r: np.ndarray
    l: np.ndarray
    estimates: dict[str, float]


SECTIONS = [Section(3, 9), Section(6, 18), Section(14, 28), Section(6, 6), Section(14, 6), Section(60, 6),
            Section(9, 6, True), Section(60, 3, True), Section(60, 12, True)]


def graded(width: float, first: float, ratio: float) -> np.ndarray:
    cuts = [0.0]
    while cuts[-1] + first * ratio**(len(cuts) - 1) / 2 < width / 2:
        cuts.append(cuts[-1] + first * ratio**(len(cuts) - 1))
    half = np.array(cuts) * width / 2 / cuts[-1]
    return np.r_[half, width - half[-2::-1]]


def mean_logarithms(xa: np.ndarray, ya: np.ndarray, xb: np.ndarray, yb: np.ndarray) -> np.ndarray:
    """Of the distance between the cells of two grids. The closed form cancels for small cells far apart."""
    x, y = (abs(np.subtract.outer(*map(np.longdouble, pair))) + 1e-30 for pair in [(xa, xb), (ya, yb)])
    x, y = x[:, None, :, None], y[None, :, None, :]
    angle = np.arctan(y / x)
    whole = (x**4 - 6 * x * x * y * y + y**4) / 48 * np.log(x * x + y * y) - x * y / 6 * (x * x * angle + y * y * (np.pi / 2 - angle))
    for axis in range(4):
        whole = np.diff(whole, axis=axis)
    sides = np.ix_(*map(np.diff, [xa, ya, xb, yb]))
    cx, cy, dx, dy = np.ix_(*((cuts[1:] + cuts[:-1]) / 2 for cuts in [xa, ya, xb, yb]))
    apart = np.hypot(cx - dx, cy - dy)
    found = np.where(apart > 100 * sum(sides), np.log(apart + 1e-30), -whole / np.prod(np.broadcast_arrays(*sides), axis=0) - 25 / 12)
    return found.astype(float).reshape(found.shape[0] * found.shape[1], -1)


@functools.cache
def exact(section: Section) -> np.ndarray:
    """Half the loop's impedance in a unit of length. The return is the strip's mirror image."""
    x, y = graded(section.width, 0.002, 1.7), graded(1, 0.002, 1.7)
    image = (x, 2 + section.gap - y) if section.is_above else (2 * section.width + section.gap - x, y)
    inductances = 2 / np.pi * (mean_logarithms(x, y, *image) - mean_logarithms(x, y, x, y))
    roots = np.sqrt(np.outer(np.diff(x), np.diff(y)).ravel())
    times, modes = eigh(inductances * np.outer(roots, roots))
    return 1 / ((roots @ modes)**2 / (1 + U[:, None] * times)).sum(axis=1)


def strips(section: Section, length: float) -> dict:
    offset = (0, section.gap + 1) if section.is_above else (section.width + section.gap, 0)
    places = [(0, 0), (offset[0] * THICKNESS, offset[1] * THICKNESS)]
    end, width = length * THICKNESS, section.width * THICKNESS
    return {"physics": "mqs", "method": "integral", "connect": [["t1", "t3"]], "ports": {"loop": ["t0", "t2"]},
            "frequencies": list(DEPTHS**2 / (np.pi * mu_0 * CONDUCTIVITY * (1e-3 * THICKNESS)**2)),
            "bodies": {f"strip{k}": sheet(0, y, z, end, y + width, z + THICKNESS) for k, (y, z) in enumerate(places)},
            "terminals": at(*([x, y + width / 2, z + THICKNESS / 2] for y, z in places for x in (0, end)))}


def errors(stray: Stray, section: Section, *settings: str) -> Errors:
    """The difference of two lengths removes the ends, but for the term μ₀ D² / 4π l of lines that are D apart."""
    apart = section.gap + (1 if section.is_above else section.width)
    length = 3 * (max(section.width, apart) if section.is_above else section.width + apart)
    short, long = (stray.extract(strips(section, own), *settings) for own in (length, 2 * length))
    z = (long.z - short.z)[:, 0, 0] * CONDUCTIVITY * 1e-3 * THICKNESS / (2 * length) + U * (apart / length)**2 / (4 * np.pi)
    return Errors(z.real / exact(section).real - 1, z.imag / exact(section).imag - 1, long.result["error_estimate"])


def section_table(stray: Stray, sections: list[Section], *settings: str) -> str:
    def row(section: Section) -> list[str]:
        found = errors(stray, section, *settings)
        name = f"{section.width} wide, {section.gap} {'under' if section.is_above else 'beside'} its return"
        own = {"r": found.r, "l": found.l}
        return [name, *(text for what, error in own.items()
                        for text in (f"{100 * error.min():+.1f} to {100 * error.max():+.1f} %", percent(found.estimates[what]))),
                judge(name, all(abs(error).max() <= 2 * found.estimates[what] for what, error in own.items()))]

    return table(["strip, in thicknesses", "error in R", "estimate", "error in L", "estimate", "twice the estimate"], map(row, sections))


def edge_loss(stray: Stray) -> str:
    return section_table(stray, SECTIONS)
