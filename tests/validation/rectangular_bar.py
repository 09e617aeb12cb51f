"""The resistance of an infinitely long rectangular bar, from filaments graded toward its surface."""
import numpy as np
from scipy.constants import mu_0, pi


def graded(half_side: float, first: float, ratio: float) -> np.ndarray:
    """Cuts from the centre to the surface. The cells grow by `ratio` from a size of about `first` at the surface."""
    count = np.ceil(np.log(1 + half_side / first * (ratio - 1)) / np.log(ratio))
    depths = ratio ** np.arange(count + 1) - 1
    return half_side * (1 - depths[::-1] / depths[-1])


def log_distances(xa: np.ndarray, ya: np.ndarray, xb: np.ndarray, yb: np.ndarray) -> np.ndarray:
    """The logarithm of Maxwell's geometric mean distance between the cells of two grids."""
    x, y = (abs(np.subtract.outer(np.longdouble(a), np.longdouble(b))) + 1e-30 for a, b in [(xa, xb), (ya, yb)])
    x, y = x[:, None, :, None], y[None, :, None, :]
    angle = np.arctan(y / x)
    integral = (x**4 - 6 * x * x * y * y + y**4) / 48 * np.log(x * x + y * y) - x * y / 6 * (x * x * angle + y * y * (pi / 2 - angle))
    for axis in range(4):
        integral = np.diff(integral, axis=axis)
    areas = [np.outer(np.diff(u), np.diff(v)).ravel() for u, v in [(xa, ya), (xb, yb)]]
    return -integral.astype(float).reshape(len(areas[0]), -1) / np.outer(*areas) - 25 / 12


def bar_resistances(width: float, thickness: float, conductivity: float, frequencies: list[float]) -> list[float]:
    """In ohms per metre, for sides in mm. One quarter of the section is solved, with its three mirror images."""
    skin_depth = 1e3 / np.sqrt(pi * max(frequencies) * mu_0 * conductivity)
    x, y = (graded(side / 2, skin_depth / 5, 1.3) for side in (width, thickness))
    inductance = -mu_0 / (2 * pi) * sum(log_distances(x, y, sx * x, sy * y) for sx in (1, -1) for sy in (1, -1))
    resistance = np.diag(1e6 / (conductivity * np.outer(np.diff(x), np.diff(y)).ravel()))
    return [(1 / (4 * np.linalg.solve(resistance + 2j * pi * f * inductance, np.ones(len(resistance))).sum())).real
            for f in frequencies]
