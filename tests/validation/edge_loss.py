"""The layers' model of an edge, in two dimensions, against finely graded filaments.

Run by itself, it fits the constants of `wall_fit` in src/peec/elements/sheets/sheet_elements.cpp.
Lengths are in thicknesses, impedances in the sheet's resistance, and u is (γ t / 2)².
"""
import functools

import numpy as np
from scipy.linalg import eigh
from scipy.optimize import least_squares

DEPTHS = np.array([0.1, 0.3, 0.5, 1, 1.7, 3, 5, 10, 17, 40, 100])  # the thickness, in skin depths
U = 0.5j * DEPTHS**2
FITTED = {"resistance": 3.96, "rise": 3.49, "rise_time": 0.97, "crowding": 2.46, "side": 1.41, "strip": 0.56,
          "lone_resistance": 1.7, "lone_crowding": 2.01}

# A strip and its return: its width, and the gap beside it or above it.
SECTIONS = [*((w, 5 * w, False) for w in (3, 6, 14, 60, 170)), (6, 6, False), (14, 6, False), (85, 6, False), (85, 28, False),
            (9, 6, True), (60, 3, True), (60, 12, True), (115, 43, True)]


def graded(width, first, ratio):
    cuts = [0]
    while cuts[-1] + first * ratio**(len(cuts) - 1) / 2 < width / 2:
        cuts.append(cuts[-1] + first * ratio**(len(cuts) - 1))
    half = np.array(cuts) * width / 2 / max(cuts[-1], 1e-9)
    return np.r_[half, width - half[-2::-1]] if first < width else np.array([0, width])


def mean_logarithms(xa, ya, xb, yb):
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


def inductances(grids, section):
    """Times u they are impedances. The return is the strip's mirror image."""
    width, gap, is_above = section

    def between(a, b):
        image = (b[0], 2 + gap - b[1]) if is_above else (2 * width + gap - b[0], b[1])
        return 2 / np.pi * (mean_logarithms(*a, *image) - mean_logarithms(*a, *b))

    return np.block([[between(a, b) for b in grids] for a in grids])


@functools.cache
def exact(section):
    x, y = graded(section[0], 0.002, 1.7), graded(1, 0.002, 1.7)
    roots = np.sqrt(np.outer(np.diff(x), np.diff(y)).ravel())
    times, modes = eigh(inductances([(x, y)], section) * np.outer(roots, roots))
    return 1 / ((roots @ modes)**2 / (1 + U[:, None] * times)).sum(axis=1)


@functools.cache
def sheets(section, first):
    """The cells' widths, their currents for each unknown, and the unknowns' inductances: even, odd, and two walls."""
    x, thin = graded(section[0], first, 1.5), np.array([-1e-3, 1e-3])
    n, walls = len(x) - 1, np.array([0.0, 1])
    in_cells = np.c_[np.eye(n), np.zeros((n, n)), -np.eye(n)[:, [0, -1]]]
    odd = np.eye(n, 2 * n + 2, n)
    carried = np.r_[(in_cells - odd) / 2, (in_cells + odd) / 2, np.eye(2, 2 * n + 2, 2 * n)]
    return np.diff(x), in_cells, carried.T @ inductances([(x, thin), (x, 1 + thin), (thin, walls), (x[-1] + thin, walls)], section) @ carried


def even_law(u):
    return np.sqrt(u) / np.tanh(np.sqrt(u)) - 1


def errors(p, section, first):
    """In R and in L, at each depth."""
    widths, in_cells, inductance = sheets(section, first)
    n, h, u = len(widths), widths[0], U[:, None, None]
    x, is_lone = np.log(1 + h), n == 1
    wall = (p["resistance"] * x * (p["lone_resistance"] if is_lone else 1) / h
            + p["rise"] / h * u * p["rise_time"] / (1 + u * p["rise_time"])
            + (p["crowding"] * (p["lone_crowding"] if is_lone else 1) / h + p["side"]) * even_law(u))
    kept = np.maximum(1 - p["strip"] * np.bincount([0, n - 1]) / widths, 0.1)
    z = u * inductance + even_law(u) * (in_cells.T * (kept / widths) @ in_cells)
    z[:, :n, :n] += np.diag(1 / widths)
    z[:, n:-2, n:-2] += u / even_law(u) * np.diag(1 / widths)
    # On triangles, every other cell of a row gives a wall all of its current.
    z[:, -2:, -2:] += wall * np.eye(2) + np.array([[1, -is_lone], [-is_lone, 1]], float) / h
    got = 1 / np.linalg.inv(z)[:, :n, :n].sum(axis=(1, 2))
    return got.real / exact(section).real - 1, got.imag / exact(section).imag - 1


def meshes(firsts):
    return [(section, first) for section in SECTIONS for first in firsts if first <= min(section[0], 1.2 * section[1])]


def fitted():
    def residuals(values):
        found = ((errors(dict(zip(FITTED, values)), *mesh), mesh[1]) for mesh in meshes([1.2, 2, 3, 6, 14]))
        return np.concatenate([np.r_[r, 4 * l] * (0.4 if first > 6 else 1) for (r, l), first in found])

    return dict(zip(FITTED, least_squares(residuals, list(FITTED.values()), bounds=(0, 50), ftol=1e-4).x))


def edge_loss(stray=None, constants=FITTED):
    from measuring import table

    def row(first):
        found = np.array([errors(constants, *mesh) for mesh in meshes([first])])
        return [first, len(found), *(f"{100 * found[:, k].min():+.1f} to {100 * found[:, k].max():+.1f} %" for k in (0, 1))]

    return table(["depth of the first cell, in thicknesses", "sections", "error in R", "in L"], map(row, [1.2, 2, 3, 6, 14]))


if __name__ == "__main__":
    print({name: round(value, 2) for name, value in fitted().items()})
