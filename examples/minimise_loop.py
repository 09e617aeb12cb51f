"""Minimises a half bridge's loop inductance with SciPy, and hands the result to scikit-rf.

The insulation sets the least gap, and the two straps share 12 mm of copper width.
"""

from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import LinearConstraint, minimize

import stray

MODEL = Path(__file__).with_suffix(".yaml")
START = {"gap": 0.8, "top_width": 3.0, "return_width": 5.0, "return_y": 1.5}
BOUNDS = {"gap": (0.25, 1), "top_width": (2, 9), "return_width": (2, 9), "return_y": (-2, 2)}
SWITCH_CAPACITANCE = 400e-12


@cache
def solve(*values: float) -> stray.Parasitics:
    return stray.extract(MODEL, parameters=dict(zip(START, values)), sensitivity=True)


def nanohenries(values: NDArray[np.float64]) -> tuple[float, list[float]]:
    """With the gradient, which the same solve gives."""
    result = solve(*values)
    return 1e9 * result.lumped.l[0, 0], [1e9 * result.sensitivity[name].l[0, 0] for name in START]


def main() -> None:
    widths = LinearConstraint([[name.endswith("width") for name in START]], 0, 12)
    found = minimize(
        nanohenries,
        list(START.values()),
        jac=True,
        bounds=list(BOUNDS.values()),
        constraints=widths,
        method="SLSQP",
        tol=1e-3,
    )
    first, best = solve(*START.values()), solve(*found.x)
    print(f"loop inductance: {1e9 * first.lumped.l[0, 0]:.2f} nH at first, {found.fun:.2f} nH at best")
    print(", ".join(f"{name} = {value:.2f} mm" for name, value in zip(START, found.x)))

    # A switch that has just turned off is a capacitor in series with the loop.
    impedance = best.z[:, 0, 0] + 1 / (2j * np.pi * best.frequencies * SWITCH_CAPACITANCE)
    print(f"it rings near {best.frequencies[abs(impedance).argmin()] / 1e6:.0f} MHz")
    best.save("loop-results")

    network = best.to_skrf()
    print(f"scikit-rf: S11 has a phase of {network.s_deg[-1, 0, 0]:.1f}° at {network.f[-1] / 1e6:.0f} MHz")


if __name__ == "__main__":
    main()
