"""Lossy cores against closed forms, in the JSON and in ngspice."""
import json
import tempfile
from pathlib import Path

import numpy as np
from scipy.constants import epsilon_0, mu_0, pi
from scipy.special import ive, kve

from measuring import percent, table
from netlists import Subcircuit
from shapes import at, rod
from verdicts import judge

FREQUENCIES = np.logspace(3, 8, 21)
S = 2j * pi * FREQUENCIES
COPPER = 5.8e7
MANGANESE_ZINC = {"permeability": {"initial": 4300, "corner": 1e6}}
NICKEL_ZINC = {"permeability": {"initial": 800, "corner": 2e7}}


def debye(material):
    return 1 + (material["permeability"]["initial"] - 1) / (1 + 1j * FREQUENCIES / material["permeability"]["corner"])


def in_rod(radius):
    k = np.sqrt(S * mu_0 * COPPER)
    return k / (2 * pi * radius * COPPER) * ive(0, k * radius) / ive(1, k * radius)


def in_tube(inner, outer):
    """For a current that returns in its bore."""
    k = np.sqrt(S * mu_0 * COPPER)
    fade = np.exp(-(k + k.real) * (outer - inner))
    return k / (2 * pi * inner * COPPER) * (
        (kve(0, k * inner) * ive(1, k * outer) + fade * ive(0, k * inner) * kve(1, k * outer))
        / (kve(1, k * inner) * ive(1, k * outer) - fade * ive(1, k * inner) * kve(1, k * outer)))


def straight_wire(length, radius):
    return length * (in_rod(radius) + S * mu_0 / (2 * pi) * (np.log(2 * length / radius) - 1 + 4 * radius / (pi * length)))


def ring(material, inner, outer, height):
    """What a ring adds to one turn. Where it conducts, H is a series of sines in height and Bessel functions in radius."""
    mu, whole = debye(material), np.log(outer / inner)
    square = S * mu_0 * mu * (material.get("conductivity", 0) + S * epsilon_0 * material.get("permittivity", 0))
    flux = height * whole + 0 * S
    for n in range(1, 400, 2):
        q = np.sqrt((n * pi / height) ** 2 + square)
        i, k = ({(order, r): f(order, q * r) * np.exp(scale(r)) for order in (0, 1) for r in (inner, outer)}
                for f, scale in [(ive, lambda r: q.real * (r - outer)), (kve, lambda r: -q * (r - inner))])
        determinant = i[1, inner] * k[1, outer] - i[1, outer] * k[1, inner]
        of_i, of_k = (k[1, outer] / inner - k[1, inner] / outer) / determinant, (i[1, inner] / outer - i[1, outer] / inner) / determinant
        flux -= square / q**2 * 8 * height / (n * pi) ** 2 * (
            whole - of_i * (i[0, outer] - i[0, inner]) / q + of_k * (k[0, outer] - k[0, inner]) / q)
    return S * mu_0 / (2 * pi) * (mu * flux - height * whole)


def bead(material):
    return {"materials": {"ferrite": material}, "terminals": at([0, 0, 0], [0, 0, 9]),
            "bodies": {"bead": rod([0, 0, 2.5], [0, 0, 6.5], 1.75, "ferrite", bore={"radius": 0.75}), "wire": rod([0, 0, 0], [0, 0, 9], 0.4)}}


def bead_in_can():
    model = bead(MANGANESE_ZINC)
    model["bodies"]["can"] = rod([0, 0, 0], [0, 0, 9.5], 2.8, bore={"radius": 2.3, "to": [0, 0, 9]})
    model["terminals"] = at([0, 0, 0], [2.55, 0, 0])
    line = 0.009 * (in_rod(0.4e-3) + in_tube(2.3e-3, 2.8e-3) + S * mu_0 / (2 * pi) * np.log(2.3 / 0.4))
    return model, line + ring(MANGANESE_ZINC, 0.75e-3, 1.75e-3, 4e-3)


def toroid(turns=4):
    def place(radius, turn, z):
        return [radius * np.cos(2 * pi * turn / turns), radius * np.sin(2 * pi * turn / turns), z]

    path = [place(*corner) for k in range(turns) for corner in [(8, k, -3.5), (2.8, k + 0.25, -3.5), (2.8, k + 0.25, 3.5), (8, k + 0.5, 3.5), (8, k + 0.5, -3.5)]]
    path = [place(12, 0, -3.5), *path[1:], place(12, turns - 0.3, -3.5)]
    return {"materials": {"ferrite": NICKEL_ZINC}, "terminals": at(path[0], path[-1]),
            "bodies": {"ring": rod([0, 0, -2.5], [0, 0, 2.5], 7, "ferrite", bore={"radius": 4}),
                       "winding": {"material": "copper", "wire": {"radius": 0.4, "path": path}}}}


def cores(stray):
    common = {"units": "mm", "physics": "mqs", "method": "fem", "frequencies": list(FREQUENCIES)}
    wire, conducting = straight_wire(9e-3, 0.4e-3), {**MANGANESE_ZINC, "conductivity": 1, "permittivity": 1e5}
    tabulated = {"permeability": {"table": [[f, mu.real, -mu.imag] for f, mu in zip(FREQUENCIES, debye(MANGANESE_ZINC))]}}
    winding = stray.extract({**common, **toroid(), "materials": {"ferrite": {}}}).z[:, 0, 0]
    cases = {"bead on a 9 mm wire": (bead(MANGANESE_ZINC), wire + ring(MANGANESE_ZINC, 0.75e-3, 1.75e-3, 4e-3)),
             "the same, from a table": (bead(tabulated), wire + ring(MANGANESE_ZINC, 0.75e-3, 1.75e-3, 4e-3)),
             "the same, at 1 S/m and a permittivity of 100,000, and `accuracy: 0.5%`": ({**bead(conducting), "accuracy": "0.5%"}, wire + ring(conducting, 0.75e-3, 1.75e-3, 4e-3)),
             "bead in a coaxial can": bead_in_can(),
             "toroid of four turns": (toroid(), winding + 16 * ring(NICKEL_ZINC, 4e-3, 7e-3, 5e-3))}

    def row(name, model, exact):
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "m.yaml").write_text(json.dumps({**common, **model}))
            part = Subcircuit(stray, Path(folder, "m.yaml"), Path(folder))
            v = part.voltages(["a", "b"], ["I1 b a dc 0 ac 1", "V1 b 0 0"], ["ac dec 4 1e3 1.0000001e8"])
        errors = [abs(z / exact - 1).max() for z in (part.z[:, 0, 0], v[:, 0])]
        return [name, *map(percent, errors), percent(part.result["error_estimate"]["l"]), f"{sum(part.result['seconds'].values()):.0f} s",
                judge(name, max(errors) <= 0.01 and part.result["fit"]["passive"] and not part.result["warnings"])]

    return table(["case", "error in Z", "error in ngspice", "estimated error", "time", "within 1 %, and passive"], (row(name, *case) for name, case in cases.items()))
