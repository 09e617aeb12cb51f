"""The surface engine against cross-sections in two dimensions, the references and the finite elements."""
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

import edge_loss
from measuring import SHARED, Run, Stray, needs_shared, percent, table
from mixed_models import differences
from references import compare_all
from shapes import at, box, rod
from verdicts import judge

SECTIONS = [edge_loss.Section(*section) for section in
            [(1, 1), (4, 1), (4, 8), (30, 6), (8, 0.2, True), (12, 1, True), (40, 3, True)]]
SEEDS = range(30, 60)  # the engine's constants were fitted to the thirty before these
FREQUENCIES = [100, 1e3, 3e3, 1e4, 3e4, 1e5, 3e5, 1e6, 1e7]
Random = np.random.Generator


@needs_shared
def surface_references(stray: Stray) -> str:
    return compare_all(Stray(stray.program, "method=surface"), sorted((SHARED / "reference").glob("*.yaml")), 0.003)


def surface_sections(stray: Stray) -> str:
    return edge_loss.section_table(stray, SECTIONS, "method=surface")


def drilled_plate(random: Random) -> dict:
    length, width, thickness = random.uniform(15, 30), random.uniform(6, 12), random.uniform(0.6, 2)
    radius, x = width * random.uniform(0.12, 0.3), length * random.uniform(0.35, 0.65)
    hole = {"cylinder": {"from": [x, width / 2, -1], "to": [x, width / 2, 3], "radius": radius}}
    return {"bodies": {"plate": {**box(0, 0, 0, length, width, thickness), "holes": [hole]}},
            "terminals": at([0, width / 2, thickness / 2], [length, width / 2, thickness / 2])}


def laminate_with_boss(random: Random) -> dict:
    """The lower plate comes up through a clearance hole in the upper one, beside a stud on that."""
    thickness, gap, radius = random.uniform(0.8, 1.6), random.uniform(0.3, 1), random.uniform(1, 2)
    top, half = 2 * thickness + gap, radius + random.uniform(2, 3.5)
    hole = {"cylinder": {"from": [12, 0, 0], "to": [12, 0, 9], "radius": radius + 0.7}}
    return {"bodies": {"lower": box(0, -half, 0, 17, half, thickness),
                       "upper": {**box(0, -half, thickness + gap, 17, half, top), "holes": [hole]},
                       "boss": rod([12, 0, thickness], [12, 0, top + 2], radius),
                       "stud": rod([6, 0, top], [6, 0, top + 2], radius)},
            "terminals": at([0, 0, thickness / 2], [12, 0, top + 2], [0, 0, top - thickness / 2], [6, 0, top + 2])}


def folded_strap(random: Random) -> dict:
    length, height, thickness = random.uniform(8, 16), random.uniform(2.5, 6), random.uniform(0.4, 1.2)
    path = [[0, 0, 0], [length, 0, 0], [length, 0, height], [length * random.uniform(0, 0.5), 0, height]]
    form = {"path": path, "width": random.uniform(2, 6), "thickness": thickness, "width_direction": [0, 1, 0]}
    return {"bodies": {"strap": {"material": "copper", "trace": form}}, "terminals": at(path[0], path[-1])}


def wire_on_blocks(random: Random) -> dict:
    """A thin wire of aluminium between thick copper, whose skin effect sets in a decade or two earlier."""
    radius, span, thickness = random.uniform(0.2, 0.4), random.uniform(5, 8), random.uniform(1, 2.5)
    path = [[0, 0, -0.3], [0, 0, 1.5], [span / 2, 0, 3], [span, 0, 1.5], [span, 0, -0.3]]
    return {"bodies": {"wire": {"material": "aluminium", "wire": {"path": path, "radius": radius}},
                       "left": box(-6, -1.5, -thickness, 1.5, 1.5, 0),
                       "right": box(span - 1.5, -1.5, -thickness, span + 6, 1.5, 0)},
            "terminals": at([-6, 0, -thickness / 2], [span + 6, 0, -thickness / 2])}


def stepped_tube(random: Random) -> dict:
    """A brass sleeve on a copper pin, beside a floating ball."""
    radius, length = random.uniform(0.6, 1.2), random.uniform(6, 12)
    outer = radius * random.uniform(1.4, 2.2)
    sleeve = rod([length - 2, 0, 0], [2 * length, 0, 0], outer, "brass", {"radius": radius})
    ball = {"material": "aluminium", "sphere": {"center": [length, outer + 3, 0], "radius": 2}}
    return {"bodies": {"pin": rod([0, 0, 0], [length, 0, 0], radius), "sleeve": sleeve, "ball": ball},
            "terminals": at([0, 0, 0], [2 * length, (radius + outer) / 2, 0])}


def bar_on_ceramic(random: Random) -> dict:
    length, width, thickness = random.uniform(8, 14), random.uniform(1.5, 4), random.uniform(0.3, 1)
    gap, margin = random.uniform(0.4, 1), random.uniform(1, 2.5)
    plan = (-margin, -margin), (length + margin, width + margin)
    return {"physics": "darwin",
            "bodies": {"bar": box(0, 0, 0, length, width, thickness),
                       "ceramic": box(*plan[0], -gap, *plan[1], 0, material=str(random.choice(["alumina", "pet"]))),
                       "base": box(*plan[0], -gap - random.uniform(0.5, 2), *plan[1], -gap, material="aluminium")},
            "terminals": at([0, width / 2, thickness / 2], [length, width / 2, thickness / 2])}


KINDS: list[Callable[[Random], dict]] = [drilled_plate, laminate_with_boss, folded_strap, wire_on_blocks,
                                         stepped_tube, bar_on_ceramic]


def random_solid(seed: int) -> dict:
    return {"physics": "mqs", "frequencies": FREQUENCIES, **KINDS[seed % len(KINDS)](np.random.default_rng(seed))}


def by_finite_elements(stray: Stray, seed: int) -> Run:
    return stray.extract(random_solid(seed), "method=fem", "accuracy=0.7%", "mesh.max_unknowns=250000", threads=1)


def surface_solids(stray: Stray) -> str:
    def row(seed: int) -> list[str]:
        ours = stray.extract(random_solid(seed), "method=surface", threads=1)
        theirs = by_finite_elements(stray, seed)
        found = {what: (off, ours.result["error_estimate"][what], theirs.result["error_estimate"][what])
                 for what, off in differences(ours, theirs).items()}
        name = f"{seed}: {KINDS[seed % len(KINDS)].__name__.replace('_', ' ')}"
        return [name, *(" / ".join(f"{100 * share:.1f}" for share in found[what]) if what in found else "" for what in "lrc"),
                f"{ours.seconds:.1f} s", f"{theirs.seconds:.0f} s",
                judge(name, all(off <= 2 * own for off, own, _ in found.values()),
                      all(off <= 2 * own + other for off, own, other in found.values()))]

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return table(["seed and shape", "L (%)", "R (%)", "C (%)", "surface: time", "finite elements: time",
                      "twice the estimate"], pool.map(row, SEEDS))


@needs_shared
def surface_bounds(stray: Stray) -> str:
    """The loop from `p_a` to `n_a`, with `p_c` shorted to `n_c`."""
    done = stray.extract(SHARED / "assemblies" / "laminate.yaml", "method=both", "conductors=pec", "physics=mqs",
                         "connect=[[p_c, n_c]]", "ports={loop: [p_a, n_a]}")
    bracket = done.result["bracket"]
    low, high = bracket["fem"][0][0], bracket["integral"][0][0]
    return table(["lower bound", "upper bound", "width", "within 1.5 %"],
                 [[f"{1e9 * low:.3f} nH", f"{1e9 * high:.3f} nH", percent(high / low - 1),
                   judge("the laminate's bracket", bracket["is_bound"] and 0 < high / low - 1 <= 0.015)]])
