"""The derivatives of `--sensitivity`, against closed forms and against differences of finer solves."""
import numpy as np
from scipy.constants import mu_0, pi
from scipy.special import comb, ive

from measuring import percent, table
from varied_models import BEAD, BOND_WIRES, LOOP, STRAPS, TRACK, copper, ends
from verdicts import judge

FREQUENCY, COPPER = 1e7, 5.8e7
DEPTH = 1 / np.sqrt(pi * FREQUENCY * mu_0 * COPPER)


def in_rod(radius):
    k = (1 + 1j) / DEPTH
    return k / (2 * pi * radius * COPPER) * ive(0, k * radius) / ive(1, k * radius)


def wire_values(a, length=0.025):
    z = length * in_rod(a)
    return {"l": mu_0 / (2 * pi) * (length * (np.log(2 * length / a) - 1) + 4 * a / pi) + z.imag / (2 * pi * FREQUENCY), "r": z.real}


def line_values(d, a=0.5e-3, length=0.1):
    """Each wire reflects the other's multipoles. The ends' share of L is that of two filaments."""
    n, ka = np.arange(1, 20), (1 + 1j) / DEPTH * a
    reflections, powers = -ive(n + 1, ka) / ive(n - 1, ka), (a / d) ** n
    translation = comb(n[:, None] + n - 1, n[:, None]) * np.outer(powers, powers)
    multipoles = np.linalg.solve(np.diag(1 / reflections) + translation, -powers / n)
    z = 2 * length * (in_rod(a) + 1j * FREQUENCY * mu_0 * (np.log(d / a) - multipoles @ powers))
    return {"l": z.imag / (2 * pi * FREQUENCY) - mu_0 / pi * d, "r": z.real}


def strap_values(gap, width=10e-3, thickness=0.1e-3, length=0.04):
    """Palmer's fringing field, with Yang's term for the thickness."""
    ratio = thickness / gap
    fringe = 1 + np.log(2 * pi * width / gap) + np.log(1 + 2 * ratio + 2 * np.sqrt(ratio + ratio**2))
    return {"l": mu_0 * length / (width / gap + fringe / pi)}


def closed_derivatives(stray):
    def rod(y, length, radius):
        return copper("cylinder", {"from": [0, y, 0], "to": [length, y, 0], "radius": radius})

    def strap(z):
        return copper("polygon", {"points": [[0, -5], [40, -5], [40, 5], [0, 5]], "z": z, "thickness": 0.1})

    straps = {**LOOP, "parameters": {"x": 0.4}, "terminals": ends([0, 0, "x + 0.05"], [40, 0, "x + 0.05"], [0, 0, -0.05], [40, 0, -0.05])}
    as_boxes = {**straps, "bodies": {"go": copper("box", [0, -5, "x", 40, 5, "x + 0.1"]), "back": copper("box", [0, -5, -0.1, 40, 5, 0])}}
    wire = {"physics": "mqs", "parameters": {"x": 0.5}, "bodies": {"wire": rod(0, 25, "x")}, "terminals": ends([0, 0, 0], [25, 0, 0])}
    line = {**LOOP, "parameters": {"x": 2}, "bodies": {"go": rod(0, 100, 0.5), "back": rod("x", 100, 0.5)},
            "terminals": ends([0, 0, 0], [100, 0, 0], [0, "x", 0], [100, "x", 0])}

    def rows():
        for name, model, values, methods in [
                ("a wire's radius", wire, wire_values, ["fem", "integral"]), ("a two-wire line's spacing", line, line_values, ["fem", "integral"]),
                ("a strap's gap", {**as_boxes, "conductors": "pec"}, strap_values, ["fem", "integral"]),
                ("the same, as layers", {**straps, "conductors": "pec", "bodies": {"go": strap("x"), "back": strap(-0.1)}}, strap_values, ["integral"])]:
            x = 1e-3 * model["parameters"]["x"]
            wanted = {key: (values(x + 1e-7)[key] - values(x - 1e-7)[key]) / 2e-4 for key in values(x)}
            for method in methods:
                got = stray.extract({**model, "method": method, "frequencies": [FREQUENCY]}, sensitivity=True).result["sensitivity"]["x"]
                errors = {key: abs(got[key][0][0] / wanted[key] - 1) for key in wanted}
                yield [name, method, *(percent(errors[key]) if key in errors else "–" for key in "lr"), judge(name, max(errors.values()) <= 0.05)]

    return table(["parameter", "method", "error in dL", "in dR", "within 5 %"], rows())


def differences(stray):
    def compared(model, finer, step, names):
        model = {"frequencies": [FREQUENCY], **model}
        result = stray.extract(model, sensitivity=True).result
        for name in names or model["parameters"]:
            value = model["parameters"][name]
            above, below = (stray.extract(model, f"accuracy={finer}", f"parameters.{name}={value * np.exp(sign * step)}").result["lumped"] for sign in (1, -1))
            yield [(value * result["sensitivity"][name][key][0][0] / result["lumped"][key][0][0],
                    np.log(above[key][0][0] / below[key][0][0]) / (2 * step)) for key in "lr"]

    def row(name, model, finer, step, names=None):
        got, wanted = np.array(list(compared(model, finer, step, names))).transpose(2, 1, 0)
        is_large, errors = abs(wanted) >= 0.2, abs(got - wanted)
        relative = (errors / abs(wanted) * is_large).max(axis=1)
        return [name, got.shape[1], *map(percent, relative), judge(name, relative.max() <= 0.05),
                *(f"{error:.3f}" for error in (errors * ~is_large).max(axis=1))]

    return table(["model", "parameters", "large derivatives: error in dL", "in dR", "within 5 %",
                  "small derivatives: error in L, % per %", "in R, % per %"], [
        row("straps, as bars", {**STRAPS, "method": "integral"}, "0.3%", 0.05),
        row("four bond wires", {**BOND_WIRES, "method": "integral"}, "0.3%", 0.05),
        row("a track, a via and a plane, as layers", {**TRACK, "method": "integral"}, "0.1%", 0.08),
        row("straps, by finite elements", {**STRAPS, "method": "fem"}, "0.5%", 0.15, ["gap", "width", "thickness", "shift"]),
        row("a ferrite bead", BEAD, "0.5%", 0.05)])
