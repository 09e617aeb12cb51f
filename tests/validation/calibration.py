"""Fits the constants of src/peec/structure/fitted_constants.h again, to the results of the C++ code.

usage: calibration.py STRAY_CALIBRATION [GROUP...]

STRAY_CALIBRATION is the program of that CMake target. Each group is fitted by least squares from the present values,
with the other groups fixed. It prints the new values, and the root mean square of the residuals before and after.
"""
import os
import re
import sys
from pathlib import Path
from typing import Callable

import numpy as np
from scipy.optimize import least_squares

sys.path.append(str(Path(__file__).resolve().parents[1] / "helpers"))
import dielectrics
import edge_loss
import layers
from measuring import ROOT, Stray, percent, table
from shapes import at, sheet

HEADER = ROOT / "src/peec/structure/fitted_constants.h"
PRESENT = {name: float(value) for name, value in re.findall(r"(\w+) = ([\d.]+)[,;]", HEADER.read_text())}

# An error in L counts this many times one in R, as it does in `accuracy`.
WEIGHT_OF_L = 5


def on_fixed_meshes(stray: Stray) -> list[edge_loss.Errors]:
    """Each section with a few cells across it, and a narrow one with one too. Refinement would make the results jump with the constants."""
    return [edge_loss.errors(stray, section, "accuracy=0.3%", "mesh.adapt=false", f"mesh.size={size * edge_loss.THICKNESS}")
            for section in edge_loss.SECTIONS for size in {max(section.width / 4, 3), 5 * section.width if section.width < 10 else 15}]


def walls(stray: Stray) -> list[float]:
    return [error for found in on_fixed_meshes(stray) for error in (*found.r, *(WEIGHT_OF_L * found.l))]


def current_estimates(stray: Stray) -> list[float]:
    return [*(weight * (found.estimates[what] - abs(errors).max()) for found in on_fixed_meshes(stray)
              for what, errors, weight in [("r", found.r, 1), ("l", found.l, WEIGHT_OF_L)]),
            *(estimate - error for error, estimate in (layers.narrow_strip(stray, *strip) for strip in layers.NARROW_STRIPS))]


def mask(stray: Stray) -> list[float]:
    return [effect.error for effect in dielectrics.masks(stray)]


def edges(stray: Stray) -> list[float]:
    return [effect.error for effect in dielectrics.edges(stray)]


def mirror(stray: Stray) -> list[float]:
    """A plate close over a wider one, on coarse triangles. The difference of two lengths removes the ends."""
    def error(width: float, gap: float, size: float) -> float:
        metals = ((0, gap, width, gap + 0.035, 1.0), (-0.6 * width, -0.035, 1.8 * width, 0, 0.0))
        short, long = (length * dielectrics.across(stray, {
            "mesh": {"adapt": False, "size": size},
            "bodies": {f"m{k}": sheet(r[0], r[0], r[1], length + r[2] - width, r[2], r[3]) for k, r in enumerate(metals)},
            "terminals": at(*([r[0], width / 2, r[1] + 0.01] for r in metals))}, length)[0] for length in (3 * width, 9 * width))
        return (long - short) / (6 * width) / dielectrics.capacitance(metals, (), 0.002) - 1

    return [error(4, gap, size) for gap in (0.1, 0.3) for size in (1, 2)]


def charge_estimates(stray: Stray) -> list[float]:
    return [effect.estimate - abs(effect.error) for effect in dielectrics.masks(stray) + dielectrics.edges(stray)]


Residuals = Callable[[Stray], list[float]]
GROUPS: dict[Residuals, list[str]] = {
    walls: ["wall_resistance", "wall_rise", "wall_rise_time", "wall_crowding", "wall_side", "wall_strip", "lone_resistance",
            "lone_crowding", "patch_share"],
    current_estimates: ["step_energy", "wall_energy", "wall_loss", "edge_loss_error", "narrow_loss_error", "crowded_loss_error",
                        "thin_skin_loss_error"],
    mask: ["coat_gain", "coat_burial"],
    edges: ["flush_edge", "halfway_setback", "far_edge", "far_edge_exponent"],
    mirror: ["mirrored_share"],
    charge_estimates: ["wall_charge_energy", "strip_charge_energy", "edge_uncertainty", "coat_uncertainty"],
}


def fit(stray: Stray, group: Residuals, steps: int = 6) -> str:
    names = GROUPS[group]
    present = np.array([PRESENT[name] for name in names])
    history = []

    def residuals(factors: np.ndarray) -> list[float]:
        os.environ["STRAY_CONSTANTS"] = " ".join(map(str, (PRESENT | dict(zip(names, present * factors))).values()))
        history.append(group(stray))
        return history[-1]

    best = least_squares(residuals, np.ones(len(names)), bounds=(0.2, 5), diff_step=0.1, ftol=0.02, max_nfev=steps)
    before, after = (percent(np.sqrt(np.mean(np.square(own)))) for own in (history[0], best.fun))
    return table([group.__name__, "present", "fitted"], [
        *([name, old, f"{new:.3g}"] for name, old, new in zip(names, present, present * best.x)), ["residuals", before, after]])


if __name__ == "__main__":
    if unfitted := set(PRESENT).symmetric_difference(name for names in GROUPS.values() for name in names):
        sys.exit(f"{HEADER} and the groups here differ in: {', '.join(sorted(unfitted))}")
    by_name = {group.__name__: group for group in GROUPS}
    if len(sys.argv) < 2 or not set(sys.argv[2:]) <= set(by_name):
        sys.exit(f"{__doc__}\nThe groups are: {', '.join(by_name)}")
    for name in sys.argv[2:] or by_name:
        print(f"== {name}", flush=True)
        fit(Stray(sys.argv[1]), by_name[name])
