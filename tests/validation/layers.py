"""The layers against the finite elements, and against the shared boards' references."""
import json
import math

import numpy as np

from engines import trace, wire
from measuring import SHARED, needs_shared, percent, run, table
from references import worst_entry
from shapes import at, box, on_whole_board, rod
from verdicts import judge

T = 0.035
BAND = [1e3, 1e6, 1e7, 1e8, 1e9]
LOOP = {"frequencies": BAND, "connect": [["t1", "t3"]], "ports": {"loop": ["t0", "t2"]}}


def slab(*corners, material="fr4"):
    return {"material": material, "box": list(corners)}


def ends(*points):
    return {f"t{k}": {"at": point} for k, point in enumerate(points)}


def over_plane(length, width, **plane):
    top = 0.2 + T
    return {**LOOP, "terminals": ends([0, 0, top + T / 2], [length, 0, top + T / 2], [0, 0, T / 2], [length, 0, T / 2]),
            "bodies": {"trace": box(0, -0.2, top, length, 0.2, top + T),
                       "plane": {**box(0, -width / 2, 0, length, width / 2, T), **plane}}}


def with_bodies(model, **bodies):
    return {**model, "bodies": {**model["bodies"], **bodies}}


SPIRAL = [[0, 0, 0], [5, 0, 0], [5, 5, 0], [0, 5, 0], [0, 0.8, 0], [4.2, 0.8, 0], [4.2, 4.2, 0], [0.8, 4.2, 0], [0.8, 1.6, 0]]
MODELS = {
    "trace over a plane, on FR-4": with_bodies(over_plane(8, 4), board=slab(-2, -4, T, 10, 4, 0.2 + T)),
    "trace over a slot": {**over_plane(8, 6, holes=[{"box": [3.5, -2, -1, 4.5, 2, 1]}]), "physics": "mqs"},
    "via pair": {
        "physics": "mqs", "frequencies": BAND, "terminals": ends([-1.5, 0, 0.8 + T / 2], [3, 0, 0.8 + T / 2]),
        "bodies": {"in": box(-1.5, -0.5, 0.8, 0.5, 0.5, 0.8 + T), "out": box(1, -0.5, 0.8, 3, 0.5, 0.8 + T),
                   "plane": box(-1, -1.25, 0, 2.5, 1.25, T),
                   "down": rod([0, 0, 0], [0, 0, 0.8 + T], 0.2), "up": rod([1.5, 0, 0], [1.5, 0, 0.8 + T], 0.2)}},
    "coplanar pours, on FR-4": {
        **LOOP, "terminals": ends([0, 1, T], [6, 1, T], [0, -1, T], [6, -1, T]),
        "bodies": {"a": box(0, 0.15, 0, 6, 2, 2 * T), "b": box(0, -2, 0, 6, -0.15, 2 * T), "board": slab(-5, -7, -0.8, 11, 7, 0)}},
    "spiral": {"physics": "mqs", "frequencies": BAND, "terminals": ends(SPIRAL[0], SPIRAL[-1]),
               "bodies": {"coil": trace(SPIRAL, 0.5, 2 * T)}},
    "plane pair, to its first resonance": {
        "frequencies": [1e6, 1e7, 1e8, 3e8, 1e9], "ports": {"across": ["t0", "t1"]},
        "terminals": {"t0": {"at": [0, 15, 1.15]}, "t1": {"at": [0, 15, 0.05]}},
        "bodies": {"power": box(0, 0, 1.1, 80, 30, 1.2), "ground": box(0, 0, 0, 80, 30, 0.1), "board": slab(-6, -6, 0.1, 86, 36, 1.1)}},
    "two pads and their bond wires, over a base": {
        "physics": "mqs", "frequencies": BAND[:4], "terminals": ends([0, 0, 0.15], [14, 0, 0.15]),
        "bodies": {"a": box(0, -2.5, 0, 6, 2.5, 0.3), "b": box(8, -2.5, 0, 14, 2.5, 0.3), "base": box(-1, -4, -0.93, 15, 4, -0.63),
                   **{f"w{k}": wire([[4, y, 0.3], [4, y, 1], [5.5, y, 2], [8.5, y, 2], [10, y, 1], [10, y, 0.3]], 0.15)
                      for k, y in enumerate([-1, 1])}}},
}


def differences(ours, theirs):
    """L and R up to half the first resonance, where the port conducts; C over the root of its diagonal entries."""
    found = {}
    resonances = [done.result["resonances"][0] for done in (ours, theirs) if done.result["resonances"]]
    if theirs.result["r_dc"][0][0] is not None:
        found["l"] = abs(ours.inductance / theirs.inductance - 1).max()
    found["r"] = abs(ours.z.real / theirs.z.real - 1)[theirs.matrices("frequencies") < min([math.inf, *resonances]) / 2].max()
    if theirs.result["c_maxwell"]:
        found["c"] = worst_entry([ours.matrices("c_maxwell")], [theirs.result["c_maxwell"]], False)[0]
    if resonances and resonances[1] < BAND[-1]:
        found["resonance"] = abs(resonances[0] / resonances[1] - 1)
    return found


def layers(stray):
    def rows():
        for name, model in MODELS.items():
            sheets, solids = stray.extract(model, "method=integral"), stray.extract(model, "method=fem", "mesh.max_unknowns=500000")
            for what, error in differences(sheets, solids).items():
                ours, theirs = (done.result["error_estimate"][what if len(what) == 1 else "c"] for done in (sheets, solids))
                bound = 0.07 if what == "r" else 0.015
                yield [name, what.upper() if len(what) == 1 else what, percent(error), percent(ours), percent(theirs),
                       f"{sheets.seconds:.1f} s", f"{solids.seconds:.0f} s",
                       judge(name, error <= bound, error <= bound + theirs), judge(name, error <= 2 * ours, error <= 2 * ours + theirs)]

    return table(["model", "", "difference", "layers: estimate", "finite elements: estimate", "layers: time",
                  "finite elements: time", "1.5 % or 7 %", "twice the estimate"], rows())


NARROW_STRIPS = [(0.1, T, 0.05), (0.15, T, 0.1), (0.3, 2 * T, 0.03), (10, 0.5, 2), (2, 0.5, 0.3)]


def narrow_strip(stray, width, thickness, gap):
    """The difference in R from the bar engine, and its estimate. A spare foil sends a model to the layers."""
    length, up, down = 25 * width, gap + thickness / 2, -thickness / 2
    model = {**LOOP, "physics": "mqs", "method": "integral",
             "bodies": {"track": box(0, -width / 2, gap, length, width / 2, gap + thickness),
                        "back": box(0, -width, -thickness, length, width, 0)},
             "terminals": ends([0, 0, up], [length, 0, up], [0, 0, down], [length, 0, down])}
    foil = {"points": [[0, 9 * width], [2 * width, 9 * width], [width, 11 * width]], "z": 0, "thickness": thickness / 4}
    bars, sheets = stray.extract(model), stray.extract(with_bodies(model, foil={"material": "copper", "polygon": foil}))
    return abs(sheets.z.real / bars.z.real - 1).max(), sheets.result["error_estimate"]["r"]


def narrow_strips(stray):
    """The edge model where it is weakest."""
    def rows():
        for width, thickness, gap in NARROW_STRIPS:
            error, estimate = narrow_strip(stray, width, thickness, gap)
            name = f"{width} × {thickness} mm, {gap} mm over its return"
            yield [name, percent(error), percent(estimate), judge(name, error <= 2 * estimate)]

    return table(["track", "difference in R, up to 1 GHz", "estimate", "twice the estimate"], rows())


@needs_shared
def board_copper(stray):
    def rows():
        for file in sorted(SHARED.glob("boards/*.copper.json")):
            name, wanted = file.name.split(".")[0], json.loads(file.read_text())
            got = json.loads(run([stray.program, "inspect", file.with_name(name + ".kicad_pcb"), "--json"]).out)
            areas = {net["name"]: net["area"] for net in got["nets"]}
            area = max(abs(areas[net][layer] / value - 1) for net, own in wanted["nets"].items() for layer, value in own.items())
            pad = max(min(math.dist(own["at"], place[:2]) for own in got["pads"] if [own["name"], own["net"]] == [pad, place[2]])
                      for pad, place in wanted["pads"].items())
            yield [name, len(got["layers"]), percent(area), f"{1e3 * pad:.3f} µm", judge(name, area <= 0.01 and pad <= 1e-3)]

    return table(["board", "layers", "a net's area on a layer", "a pad's place", "1 % and 1 µm"], rows())


@needs_shared
def trimmed_boards(stray, names=("mppt_1210", "vesc4")):
    """A large board with no list of nets loses its far copper. `nets: all` keeps it."""
    def rows():
        for name in names:
            model = on_whole_board(stray, SHARED / "boards" / f"{name}.yaml")
            trimmed, whole = stray.extract(model), stray.extract(model, "nets=all")
            error, estimate = abs(trimmed.inductance / whole.inductance - 1).max(), trimmed.result["error_estimate"]["l"]
            yield [name, trimmed.result["mesh"]["panels"], whole.result["mesh"]["panels"], percent(error), percent(estimate),
                   judge(name, error <= estimate, error <= estimate + whole.result["error_estimate"]["l"])]

    return table(["loop", "panels", "with all copper", "difference in L", "estimate", "within the estimate"], rows())


@needs_shared
def board_loops(stray):
    def rows():
        for file in sorted(SHARED.glob("boards/*.expected.json")):
            name, wanted = file.name.split(".")[0], json.loads(file.read_text())
            done = stray.extract(file.with_name(name + ".yaml"))
            errors = {"l": (done.inductance / np.array(wanted["l"]) - 1).ravel(), "r": (done.z.real / np.array(wanted["r"]) - 1).ravel()}
            estimates = done.result["error_estimate"]

            def is_within(bounds, uncertainties=1):
                return all((abs(errors[what]) <= bound + uncertainties * np.array(wanted["uncertainty_by_frequency"][what])).all()
                           for what, bound in zip("lr", bounds))

            twice = [2 * estimates[what] for what in "lr"]
            yield [name, f"{1e9 * done.inductance[-1, 0, 0]:.3f} nH", *(f"{100 * x:+.1f} %" for what in "lr" for x in errors[what]),
                   *(percent(estimates[what]) for what in "lr"), judge(name, is_within([0.02, 0.05])),
                   judge(name, is_within(twice, 0), is_within(twice))]

    return table(["loop", "L at 10 MHz", "L, 1 kHz", "L, 10 MHz", "R, 1 kHz", "R, 10 MHz", "estimate of L", "of R",
                  "2 % and 5 %, beyond the uncertainty", "twice the estimate"], rows())
