"""The layers' solder mask and the edges of their dielectrics, against finite differences in two dimensions."""
import functools
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
import scipy.sparse as sparse
from scipy.constants import epsilon_0
from scipy.sparse.linalg import spsolve

from measuring import Stray, percent, table
from shapes import box
from verdicts import judge

# The left, bottom, right and top in mm, and then a potential or a permittivity.
Rectangle = tuple[float, float, float, float, float]
ENDLESS = 1e4


def graded_axis(keys: list[float], finest: float, far: float = 200, growth: float = 1.5) -> np.ndarray:
    """Grid lines that crowd toward each key."""
    def steps(reach: float) -> np.ndarray:
        count = int(np.ceil(np.log(1 + reach * (growth - 1) / finest) / np.log(growth)))
        sums = growth ** np.arange(count + 1) - 1
        return reach * sums / sums[-1]

    places = np.unique(np.round([key for key in keys if abs(key) < ENDLESS], 9))
    lines = [places[0] - steps(far), places[-1] + steps(far)]
    for low, high in zip(places, places[1:]):
        lines += [low + steps((high - low) / 2), high - steps((high - low) / 2)]
    return np.unique(np.round(np.concatenate(lines), 9))


@functools.cache
def capacitance(metals: tuple[Rectangle, ...], dielectrics: tuple[Rectangle, ...], finest: float) -> float:
    """Per unit length and over ε₀, for metals that are 1 V apart and have no net charge."""
    x, y = (graded_axis([r[k] for r in metals + dielectrics for k in (axis, axis + 2)], finest) for axis in (0, 1))

    def within(r: Rectangle, xs: np.ndarray, ys: np.ndarray) -> np.ndarray:
        return np.outer((xs > r[0] - 1e-8) & (xs < r[2] + 1e-8), (ys > r[1] - 1e-8) & (ys < r[3] + 1e-8))

    permittivity = np.ones((len(x) - 1, len(y) - 1))
    for r in dielectrics:
        permittivity[within(r, (x[1:] + x[:-1]) / 2, (y[1:] + y[:-1]) / 2)] = r[4]
    aspect = np.outer(1 / np.diff(x), np.diff(y))
    n = np.arange(len(x) * len(y)).reshape(len(x), -1)
    sides = [(n[:-1, :-1], n[1:, :-1], aspect), (n[:-1, 1:], n[1:, 1:], aspect),
             (n[:-1, :-1], n[:-1, 1:], 1 / aspect), (n[1:, :-1], n[1:, 1:], 1 / aspect)]
    links = sum(sparse.csr_matrix(((permittivity * weight / 2).ravel(), (a.ravel(), b.ravel())), (n.size, n.size))
                for a, b, weight in sides)
    system = sparse.csgraph.laplacian(links + links.T).tocsr()
    potential = np.full(n.size, np.nan)
    for r in metals:
        potential[within(r, x, y).ravel()] = r[4]
    free = np.isnan(potential)
    potential[free] = spsolve(system[free][:, free].tocsc(), -system[free][:, ~free] @ potential[~free])
    return float(potential @ system @ potential)


def across(stray: Stray, model: dict, length: float) -> tuple[float, float]:
    """The same from stray, and its estimate."""
    done = stray.extract({**model, "frequencies": [1e3], "conductors": "pec", "method": "integral"})
    elastance = np.linalg.inv(done.matrices("c_maxwell"))
    return 1e3 / (np.trace(elastance) - 2 * elastance[0, 1]) / epsilon_0 / length, done.result["error_estimate"]["c"]


class Effect(NamedTuple):
    """C with a dielectric's detail, over C without it."""
    name: str
    wanted: float
    got: float
    estimate: float

    @property
    def error(self) -> float:
        return self.got / self.wanted - 1


def masked_pair(stray: Stray, width: float, gap: float, copper: float, mask: float, laminate: float) -> Effect:
    length, height, coating = 100 * width, 0.8, 3.8
    tracks = ((gap / 2, 0, gap / 2 + width, copper, 1.0), (-gap / 2 - width, 0, -gap / 2, copper, 0.0))
    bare = ((-ENDLESS, -height, ENDLESS, 0, laminate),)
    coat = ((-ENDLESS, 0, ENDLESS, mask, coating), *((r[0] - mask, 0, r[2] + mask, copper + mask, coating) for r in tracks))
    pads = "".join(f"(pad {k} smd rect (at 0 {k * (width + gap)}) (size {length} {width}) (layers F.Cu) (net {k}))" for k in (1, 2))
    with tempfile.TemporaryDirectory() as folder:
        board = Path(folder) / "pair.kicad_pcb"
        board.write_text('(kicad_pcb (version 20241229) (layers (0 F.Cu signal) (2 B.Cu signal)) (net 0 "") (net 1 A) (net 2 B)'
                         f"(footprint x (at 0 0) (property Reference J1) {pads}))")
        (without, _), (masked, estimate) = (across(stray, {
            "board": str(board), "terminals": {"a": {"pad": "J1.1"}, "b": {"pad": "J1.2"}},
            "stackup": {"F.Cu": copper, "dielectric 1": {"thickness": height, "permittivity": laminate}, "F.Mask": own}}, length)
            for own in (0, {"thickness": mask, "permittivity": coating}))
    return Effect(f"{1e3 * mask:.0f} µm of mask on {width} mm tracks, {gap} mm apart and {1e3 * copper:.0f} µm thick, on ε = {laminate}",
                  capacitance(tracks, bare + coat, 0.002) / capacitance(tracks, bare, 0.002), masked / without, estimate)


def edged_line(stray: Stray, width: float, setback: float, permittivity: float) -> Effect:
    length, height, copper, plane = 80, 1.5, 0.05, 8
    metals = ((0, height, width, height + copper, 1.0), (0, -copper, plane, 0, 0.0))
    wanted, got = [], []
    for margin in (ENDLESS, setback):
        wanted.append(capacitance(metals, ((-margin, 0, plane + margin, height, permittivity),), 0.01))
        reach = min(margin, 300)
        got.append(across(stray, {
            "materials": {"laminate": {"permittivity": permittivity}},
            "bodies": {**{f"m{k}": box(0, r[0], r[1], length, r[2], r[3]) for k, r in enumerate(metals)},
                       "sheet": {"material": "laminate", "box": [-300, -reach, 0, length + 300, plane + reach, height]}},
            "terminals": {f"t{k}": {"at": [0, r[2] / 2, r[1] + copper / 2]} for k, r in enumerate(metals)}}, length))
    return Effect(f"the edge of ε = {permittivity}, {setback} mm beyond a strip of {width} mm",
                  wanted[1] / wanted[0], got[1][0] / got[0][0], got[1][1])


def masks(stray: Stray) -> list[Effect]:
    pairs = [(0.2, 0.15, 0.035, 0.02, 4.5), (0.2, 0.15, 0.035, 0.01, 4.5), (0.3, 0.3, 0.105, 0.015, 4.5), (2, 0.5, 0.07, 0.02, 4.5),
             (0.1, 0.1, 0.018, 0.03, 4.2), (0.1, 0.1, 0.035, 0.025, 4.2), (0.2, 0.15, 0.035, 0.02, 2.2)]
    return [masked_pair(stray, *pair) for pair in pairs]


def edges(stray: Stray) -> list[Effect]:
    return [edged_line(stray, width, setback, permittivity) for permittivity in (2.2, 4.4, 9.8) for width in (1, 8) for setback in (0, 0.4)]


def dielectrics(stray: Stray) -> str:
    return table(["section", "its effect on C", "stray", "estimate", "twice the estimate"], (
        [one.name, percent(one.wanted - 1), percent(one.got - 1), percent(one.estimate), judge(one.name, abs(one.error) <= 2 * one.estimate)]
        for one in masks(stray) + edges(stray)))
