"""The integral engine against the finite elements, on bodies that both can take."""
import numpy as np

from measuring import percent, table
from shapes import at, box, rod
from verdicts import judge


def wire(path, radius):
    return {"material": "aluminium", "wire": {"path": path, "radius": radius}}


def trace(path, width, thickness, **more):
    return {"material": "copper", "trace": {"path": path, "width": width, "thickness": thickness, **more}}


def bond(y):
    return wire([[0, y, 0], [0, y, 0.8], [2, y, 2], [4, y, 2], [6, y, 0.8], [6, y, 0]], 0.15)


def mqs(bodies, *ends):
    return {"physics": "mqs", "frequencies": [1e3, 1e6, 1e8], "bodies": bodies, "terminals": at(*ends)}


MODELS = {
    "bond wire": mqs({"w": bond(0)}, [0, 0, 0], [6, 0, 0]),
    "two bond wires, 2 diameters apart": mqs({"a": bond(0), "b": bond(0.6)}, [0, 0, 0], [6, 0, 0], [0, 0.6, 0], [6, 0.6, 0]),
    "strip with a corner": mqs({"s": trace([[0, 0, 0], [10, 0, 0], [10, 10, 0]], 1, 0.3)}, [0, 0, 0], [10, 10, 0]),
    "strip with two half corners": mqs({"s": trace([[0, 0, 0], [8, 0, 0], [12, 4, 0], [12, 12, 0]], 1, 0.3)}, [0, 0, 0], [12, 12, 0]),
    "strap folded to a U": mqs({"s": trace([[0, 0, 0], [20, 0, 0], [20, 0, 4], [0, 0, 4]], 4, 0.5, width_direction=[0, 1, 0])},
                               [0, 0, 0], [0, 0, 4]),
    "tee of thick bars": mqs({"a": box(0, -1, -1, 20, 1, 1), "b": box(9, 1, -1, 11, 10, 1)}, [0, 0, 0], [20, 0, 0], [10, 10, 0]),
    "wire onto a lead": mqs({"w": wire([[0, 0, 2], [5, 0, 2], [7, 0, 0.15]], 0.1), "lead": box(6, -0.5, 0, 16, 0.5, 0.3)},
                            [0, 0, 2], [16, 0, 0.15]),
    "wire across a strap": mqs({"w": rod([-10, 0, 1], [10, 0, 1], 0.2), "s": box(-2, -10, -0.2, 2, 10, 0.2)}, [-10, 0, 1], [10, 0, 1]),
    "two pins, to their resonance": {
        "frequencies": [1e6, 1e8, 4.8e9], "terminals": at([0, 0, 0], [30, 0, 0], [0, 2, 0], [30, 2, 0]),
        "bodies": {"a": box(0, -0.3, -0.3, 30, 0.3, 0.3), "b": box(0, 1.7, -0.3, 30, 2.3, 0.3)}},
    "bond wire with capacitance": {"frequencies": [1e6, 1e9], "bodies": {"w": bond(0)}, "terminals": at([0, 0, 0], [6, 0, 0])},
}


def furthest(got, wanted):
    """For the worst combination of ports."""
    return max(abs(np.linalg.eigvals(np.linalg.solve(b, a - b))).max() for a, b in zip(got, wanted))


def engines(stray):
    def rows():
        for name, model in MODELS.items():
            bars, solids = (stray.extract(model, f"method={method}", f"accuracy={accuracy}")
                            for method, accuracy in [("integral", "1%"), ("fem", "1%" if "physics" not in model else "0.5%")])
            below = np.array(model["frequencies"]) < 2e9
            errors = {"l": furthest(bars.inductance[below], solids.inductance[below]),
                      "r": furthest(bars.z.real[below], solids.z.real[below])}
            if bars.result["c_maxwell"]:
                errors["c"] = furthest([bars.matrices("c_maxwell")], [solids.matrices("c_maxwell")])
            if solids.result["resonances"]:
                errors["resonance"] = abs(bars.result["resonances"][0] / solids.result["resonances"][0] - 1)
            for what, error in errors.items():
                ours, theirs = (done.result["error_estimate"][what if len(what) == 1 else "c"] for done in (bars, solids))
                yield [name, what.upper() if len(what) == 1 else what, percent(error), percent(ours), percent(theirs),
                       f"{bars.seconds:.2f} s", f"{solids.seconds:.0f} s",
                       judge(name, error <= 2 * ours, error <= 2 * ours + theirs)]

    return table(["model", "", "difference", "integral: estimate", "finite elements: estimate", "integral: time",
                  "finite elements: time", "twice the estimate"], rows())
