"""Models whose answer is a formula."""
import numpy as np
from scipy.constants import c, epsilon_0, mu_0, pi
from scipy.integrate import quad
from scipy.special import ive, kve

from shapes import at, ball, box, rod
from verdicts import Finding, engineering

COPPER = 5.8e7


def tube_impedance(frequency, outer, inner=0, sigma=COPPER, mu=1, inside=False):
    """Schelkunoff's internal impedance of a metre, for a return outside or inside. Radii in mm."""
    k = np.sqrt(2j * pi * frequency * mu_0 * mu * sigma)
    a, b = k * inner * 1e-3, k * outer * 1e-3
    if inner == 0:
        return k * k / (2 * pi * sigma * b) * ive(0, b) / ive(1, b)
    decay = np.exp((a - b) + (a - b).real)
    below = ive(1, b) * kve(1, a) - ive(1, a) * kve(1, b) * decay
    if inside:
        above = (ive(0, a) * kve(1, b) * decay + kve(0, a) * ive(1, b)) / a
    else:
        above = (ive(0, b) * kve(1, a) + kve(0, b) * ive(1, a) * decay) / b
    return k * k / (2 * pi * sigma) * above / below


def external_inductance(length, radius):
    """The partial inductance of a current on the surface of a straight wire."""
    mean_distance = 4 * radius / pi
    return 1e-3 * mu_0 / (2 * pi) * (length * (np.log(2 * length / radius) - 1) + mean_distance)


def quantity(done, kind, k):
    if kind == "c":
        matrix = np.linalg.inv(done.matrices("c_maxwell"))
        return 1 / (matrix[0, 0] if len(matrix) == 1 else np.trace(matrix) - 2 * matrix[0, 1])
    return (done.z.real if kind == "r" else done.inductance)[k, 0, 0]


def label(name, done, kind, k):
    perfect = kind == "c" or done.result["model"]["conductors"] == "pec"
    where = "" if perfect else " at " + engineering(done.result["frequencies"][k], "Hz")
    return f"{name}: {kind.upper()}{where}"


def whole(name, done, kind, reference, k=0, uncertainty=0):
    return Finding(label(name, done, kind, k), kind, quantity(done, kind, k), reference,
                   done.result["error_estimate"][kind], done.seconds, uncertainty)


class Line:
    """Two lengths of one line. Their difference is free of the ends."""

    def __init__(self, stray, name, model_of, lengths):
        self.name, self.metres = name, 1e-3 * (lengths[1] - lengths[0])
        self.runs = [stray.extract(model_of(length)) for length in lengths]

    def per_metre(self, kind, reference, k=0, uncertainty=0):
        short, long = (quantity(done, kind, k) for done in self.runs)
        finding = whole(self.name, self.runs[1], kind, reference, k, uncertainty)
        finding.value = (long - short) / self.metres
        finding.unit = {"r": "Ω/m", "l": "H/m", "c": "F/m"}[kind]
        return finding


def two_wires(stray):
    line = Line(stray, "two wires, 3 radii apart", lambda l: {
        "bodies": {"go": rod([0, 0, 0], [l, 0, 0], 1), "back": rod([0, 3, 0], [l, 3, 0], 1)},
        "terminals": at([0, 0, 0], [0, 3, 0], [l, 0, 0], [l, 3, 0]), "connect": [["t2", "t3"]],
        "ports": {"loop": ["t0", "t1"]}, "frequencies": [1, 3e7]}, (12, 48))
    skin = 2 * np.sqrt(pi * 3e7 * mu_0 / COPPER) / (2e-3 * pi) * 1.5 / np.sqrt(1.5**2 - 1)
    yield line.per_metre("l", mu_0 / pi * (np.log(3) + 0.25), uncertainty=0.003)
    yield line.per_metre("l", mu_0 / pi * np.arccosh(1.5) + skin / (2 * pi * 3e7), 1, 0.003)
    yield line.per_metre("r", skin, 1, 0.01)
    yield line.per_metre("c", pi * epsilon_0 / np.arccosh(1.5), uncertainty=0.003)


def coaxial(length, **more):
    return {"materials": {"filling": {"permittivity": 4}},
            "bodies": {"inner": rod([0, 0, 0], [length, 0, 0], 1),
                       "outer": rod([0, 0, 0], [length, 0, 0], 3, bore={"radius": 2}),
                       "filling": rod([0, 0, 0], [length, 0, 0], 2, "filling")},
            "terminals": at([0, 0, 0], [0, 2.5, 0], [length, 0, 0], [length, 2.5, 0]),
            "connect": [["t2", "t3"]], "ports": {"loop": ["t0", "t1"]}, **more}


def coaxial_line(stray):
    band = [1e2, 1e5, 1e7]
    line = Line(stray, "coaxial line", lambda l: coaxial(l, frequencies=band), (6, 24))
    for k, f in enumerate(band):
        z = tube_impedance(f, 1) + tube_impedance(f, 3, 2, inside=True)
        yield line.per_metre("r", z.real, k)
        yield line.per_metre("l", z.imag / (2 * pi * f) + mu_0 / (2 * pi) * np.log(2), k)
    yield line.per_metre("c", 2 * pi * 4 * epsilon_0 / np.log(2))

    stub = coaxial(80, conductors="pec", frequencies=[6e8], connect=[], terminals=at([0, 0, 0], [0, 2.5, 0]))
    stub["bodies"]["cap"] = rod([80, 0, 0], [81, 0, 0], 3)
    done = stray.extract(stub)
    estimate = done.result["error_estimate"]
    yield Finding("coaxial stub: quarter-wave resonance", "l", done.result["resonances"][0],
                  c / 2 / (4 * 0.08), (estimate["l"] + estimate["c"]) / 2, done.seconds, 0.003,
                  unit="Hz")


def tube(stray):
    band = [1, 1e5, 1e6, 1e8]
    done = stray.extract({"physics": "mqs", "frequencies": band,
                          "bodies": {"tube": rod([0, 0, 0], [50, 0, 0], 1, bore={"radius": 0.6})},
                          "terminals": at([0, 0.8, 0], [50, 0.8, 0])})
    for k, f in enumerate(band):
        z = 0.05 * tube_impedance(f, 1, 0.6)
        yield whole("tube", done, "r", z.real, k, 0.01 if k else 0)
        if k in (0, 3):
            yield whole("tube", done, "l", z.imag / (2 * pi * f) + external_inductance(50, 1), k, 0.002)


def iron_wire(stray):
    band = [1, 1e3, 1e4, 1e6]
    line = Line(stray, "iron wire", lambda l: {
        "physics": "mqs", "frequencies": band,
        "materials": {"iron": {"conductivity": 1e7, "permeability": 200}},
        "bodies": {"wire": rod([0, 0, 0], [l, 0, 0], 1, "iron")},
        "terminals": at([0, 0, 0], [l, 0, 0])}, (20, 60))
    outside = (external_inductance(60, 1) - external_inductance(20, 1)) / 0.04
    for k, f in enumerate(band):
        z = tube_impedance(f, 1, sigma=1e7, mu=200)
        yield line.per_metre("r", z.real, k)
        yield line.per_metre("l", z.imag / (2 * pi * f) + outside, k, 0.002)


def rod_and_bond_wire(stray):
    band = [10.0**power for power in range(3, 10)]
    done = stray.extract({"physics": "mqs", "frequencies": band,
                          "bodies": {"rod": rod([-30, 0, 0], [0, 0, 0], 0.5),
                                     "bond": rod([0, 0, 0], [1, 0, 0], 0.0125)},
                          "terminals": at([-30, 0, 0], [1, 0, 0])})
    for k, f in enumerate(band):
        wires = (0.03 * tube_impedance(f, 0.5) + 0.001 * tube_impedance(f, 0.0125)).real
        # Where the current spreads: Maxwell's constriction at DC, a radial sheet in a thin skin.
        joint = max(1 / (4 * COPPER * 12.5e-6), np.sqrt(pi * f * mu_0 / COPPER) * np.log(40) / (2 * pi))
        yield whole("1 mm rod and 25 µm wire", done, "r", wires + joint, k, 0.01)


def ring(stray):
    arc, radius = 6.2, 20
    done = stray.extract({"physics": "mqs", "frequencies": [1],
                          "bodies": {"ring": {"material": "copper", "solid": "all"}},
                          "terminals": at([radius, 0, 0], [radius * np.cos(arc), radius * np.sin(arc), 0])},
                         geo=f"Torus(1) = {{0, 0, 0, {radius}, 1, {arc}}};")
    # Neumann's integral, with the geometric mean distance of the section.
    integral = quad(lambda t: 2 * (arc - t) * np.cos(t) / np.hypot(2 * radius * np.sin(t / 2), np.exp(-0.25)),
                    0, arc, points=[0.1, arc - 0.1], limit=200)[0]
    yield whole("open ring", done, "l", 1e-3 * mu_0 / (4 * pi) * radius**2 * integral, uncertainty=0.002)
    yield whole("open ring", done, "r", arc / (2e-3 * pi * COPPER * (radius - np.sqrt(radius**2 - 1))))


def over_ground(stray, name, body_of, height, width):
    return Line(stray, name, lambda l: {
        "conductors": "pec", "frequencies": [1e6],
        "bodies": {"line": body_of(l), "ground": box(0, -width / 2, -1, l, width / 2, 0)},
        "terminals": {**at([0, 0, height], [l, 0, height]),
                      "near": {"at": [0, 0, -0.5], "radius": 0.4},
                      "far": {"at": [l, 0, -0.5], "radius": 0.4}},
        "connect": [["t1", "far"]], "ports": {"loop": ["t0", "near"]}}, (30, 90))


def wire_over_plane(stray):
    line = over_ground(stray, "wire over a plane", lambda l: rod([0, 0, 1], [l, 0, 1], 0.5), 1, 30)
    yield line.per_metre("l", mu_0 / (2 * pi) * np.arccosh(2), uncertainty=0.005)
    yield line.per_metre("c", 2 * pi * epsilon_0 / np.arccosh(2), uncertainty=0.005)


def microstrip(stray):
    line = over_ground(stray, "35 µm microstrip in air", lambda l: box(0, -1, 1, l, 1, 1.035), 1.02, 30)
    # Hammerstad and Jensen, for a width of two heights.
    u = 2 + 0.035 / pi * np.log(1 + 4 * np.e * np.tanh(np.sqrt(6.517 * 2))**2 / 0.035)
    shape = np.log((6 + (2 * pi - 6) * np.exp(-(30.666 / u)**0.7528)) / u + np.sqrt(1 + 4 / u**2))
    yield line.per_metre("l", mu_0 / (2 * pi) * shape, uncertainty=0.01)
    yield line.per_metre("c", 2 * pi * epsilon_0 / shape, uncertainty=0.01)


def close_plates(stray):
    line = Line(stray, "30 mm plates, 0.1 mm apart", lambda l: {
        "conductors": "pec", "frequencies": [1e6],
        "bodies": {"a": box(0, 0, 0, l, 30, 1), "b": box(0, 0, 1.1, l, 30, 2.1)},
        "terminals": at([0, 15, 0.5], [0, 15, 1.6], [l, 15, 0.5], [l, 15, 1.6]),
        "connect": [["t2", "t3"]], "ports": {"loop": ["t0", "t1"]}}, (90, 270))
    # Palmer's fringe, with Yang's term for the thickness.
    squares = 300 + (1 + np.log(600 * pi) + np.log(21 + 2 * np.sqrt(110))) / pi
    yield line.per_metre("c", epsilon_0 * squares, uncertainty=0.002)
    yield line.per_metre("l", mu_0 / squares, uncertainty=0.005)


def gapless_core(stray):
    done = stray.extract({
        "physics": "mqs", "frequencies": [1], "materials": {"core": {"permeability": 1e4}},
        "bodies": {"core": rod([0, 0, -2], [0, 0, 2], 5, "core", bore={"radius": 3}),
                   "turn": {"material": "copper", "wire": {"radius": 0.5, "path": [
                       [8, 0, -0.05], [8, 0, -5], [0, 0, -5], [0, 0, 5], [8, 0, 5], [8, 0, 0.05]]}}},
        "terminals": at([8, 0, -0.05], [8, 0, 0.05])})
    # The turn's own 17 nH in air are within the uncertainty.
    yield whole("a turn on a gapless core", done, "l", 1e4 * mu_0 / (2 * pi) * 0.004 * np.log(5 / 3), uncertainty=0.005)


def charged_bodies(stray):
    def alone(name, bodies, reference, uncertainty=0, geo=None):
        done = stray.extract({"conductors": "pec", "frequencies": [1e3], "bodies": bodies,
                              "materials": {"shell": {"permittivity": 10}},
                              "terminals": {"a": {"body": "a"}}, "ports": {"p": ["a", "ref"]}}, geo=geo)
        return whole(name, done, "c", 1e-3 * epsilon_0 * reference, uncertainty=uncertainty)

    yield alone("ball in a dielectric shell", {"a": ball(1), "shell": ball(2, "shell")}, 4 * pi / 0.55)
    yield alone("short cylinder (Smythe)", {"a": rod([0, 0, 0], [2, 0, 0], 1)}, 8 + 6.95, 0.002)
    yield alone("prolate spheroid", {"a": {"material": "copper", "solid": "all"}},
                4 * pi * np.sqrt(8) / np.arccosh(3),
                geo="Sphere(1) = {0, 0, 0, 1};\nDilate {{0, 0, 0}, {1, 1, 3}} {Volume{1};}")


CASES = [two_wires, coaxial_line, tube, iron_wire, rod_and_bond_wire, ring, wire_over_plane,
         microstrip, close_plates, gapless_core, charged_bodies]
