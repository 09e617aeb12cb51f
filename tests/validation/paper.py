"""The findings of Stysch, Klaedtke and De Gersem, and a dipole."""
import matplotlib
import numpy as np
from scipy.constants import c, pi

matplotlib.use("svg")
matplotlib.rcParams.update({"svg.hashsalt": "stray", "svg.fonttype": "none", "axes.grid": True,
                            "grid.alpha": 0.3, "font.size": 9, "legend.fontsize": 8})
import matplotlib.pyplot as plt

from closed_forms import external_inductance, tube_impedance
from measuring import ROOT, table
from shapes import at, rod
from verdicts import engineering, judge

HEADER = ["quantity", "stray", "expected", "verdict"]


def panels(*labels):
    figure, axes = plt.subplots(1, len(labels), figsize=(3.6 * len(labels), 3.1), layout="constrained")
    for axis, (across, up, scale) in zip(axes, labels):
        axis.set(xlabel=across, ylabel=up, xscale="log", yscale=scale)
    return figure, axes


def saved(figure, name):
    figure.savefig(ROOT / "docs" / "images" / f"{name}.svg", metadata={"Date": None, "Creator": None})
    return f"![{name}](images/{name}.svg)\n\n"


def wire(stray):
    model = ROOT / "examples" / "wire.yaml"
    band = "frequencies={from: 100, to: 4e9, per_decade: 20}"
    runs = {"mqs": stray.extract(model, band), "Darwin": stray.extract(model, band, "physics=darwin"),
            "mqs, PEC": stray.extract(model, band, "conductors=pec")}
    f = runs["mqs"].matrices("frequencies")
    exact = 0.05 * tube_impedance(f, 1) + 2j * pi * f * external_inductance(50, 1)
    figure, (r, x, l) = panels(("Hz", "R, Ω", "log"), ("Hz", "|X|, Ω", "log"), ("Hz", "L, nH", "linear"))
    curves = {name: (done.z[:, 0, 0], "-") for name, done in runs.items()} | {"Kelvin": (exact, "k:")}
    for name, (z, style) in curves.items():
        r.plot(f, np.where(z.real > 0, z.real, np.nan), style)
        x.plot(f, abs(z.imag), style, label=name)
        l.plot(f, 1e9 * z.imag / (2 * pi * f), style)
    # A test holds the solver's own term to the paper's 4.85 nH.
    l.plot(f, 1e9 * runs["mqs"].inductance[:, 0, 0] - 4.85, "--", label="mqs minus the 4.85 nH\nof compensation")
    l.set_ylim(28, 44)
    x.legend()
    l.legend()
    resonance = engineering(runs["Darwin"].result["resonances"][0], "Hz")
    return saved(figure, "wire") + f"Darwin's model adds a resonance, at {resonance}."


def capacitor_and_coil(stray):
    model = ROOT / "examples" / "capacitor_and_coil.yaml"
    one_mesh = ["mesh.adapt=false", "accuracy=20%"]
    # As in the paper: X between the plates, with no core.
    done = stray.extract(model, *one_mesh, "materials.ferrite.permeability=1",
                         "terminals.c={at: [6, 3, 3]}", "terminals.d={at: [9, 3, 3]}",
                         "ports={plates: [c, d], series: [a, b]}")
    f, elastance = done.matrices("frequencies"), np.linalg.inv(done.matrices("c_maxwell"))
    gap = abs(done.z[:, 0, 0].imag * 2 * pi * f / (np.trace(elastance) - 2 * elastance[0, 1]) + 1)
    figure, (x, difference, level) = panels(("Hz", "|X|, Ω", "log"), ("Hz", "|X / X of C − 1|", "log"),
                                            ("εr or μr", "C/εr or L/μr, over the last value", "log"))
    x.plot(f, abs(done.z[:, 0, 0].imag), label="between the plates")
    x.plot(f, abs(done.z[:, 1, 1].imag), label="in series with the coil")
    x.legend()
    difference.plot(f, np.maximum(gap, 1e-16))
    steps, capacitances, inductances = [1, 10, 100, 1e3, 1e4, 1e5], [], []
    for step in steps:
        swept = stray.extract(model, *one_mesh, "conductors=pec", "frequencies=[1]", "mesh.order=1",
                              "terminals.c={at: [9, 3, 3], radius: 0.5}", "ports={coil: [c, b]}",
                              f"materials.dielectric.permittivity={step}", f"materials.ferrite.permeability={step}")
        capacitances.append(-swept.result["c_maxwell"][0][1] / step)
        inductances.append(swept.result["l_pec"][0][0] / step)
    for name, values in {"C/εr": capacitances, "L/μr": inductances}.items():
        level.plot(steps, np.array(values) / values[-1], "o-", label=name)
    level.legend()
    static = gap[f <= 1e3].max()
    middle = (f > 1e4) & (f < 1e7)
    slope = np.polyfit(np.log(f[middle]), np.log(gap[middle]), 1)[0]
    change = max(abs(values[-2] / values[-1] - 1) for values in (capacitances, inductances))
    return saved(figure, "capacitor_and_coil") + table(HEADER, [
        ["X against that of C, up to 1 kHz", f"{static:.0e}", "1e-12", judge("static X", static < 1e-12)],
        ["the power of f with which it grows", f"{slope:.2f}", "2", judge("f squared", abs(slope - 2) < 0.1)],
        ["change of C/εr and L/μr from 10,000 to 100,000", f"{change:.1%}", "levels off", judge("levels", change < 0.05)]])


def dipole(stray):
    done = stray.extract({"physics": "full-wave", "conductors": "pec", "accuracy": "10%",
                          "frequencies": [1.34e9, 1.4e9, 1.46e9],
                          "bodies": {"a": rod([0, 0, 0.5], [0, 0, 50], 0.8), "b": rod([0, 0, -0.5], [0, 0, -50], 0.8)},
                          "terminals": at([0, 0, 0.5], [0, 0, -0.5]), "ports": {"feed": ["t0", "t1"]}})
    z, f = done.z[:, 0, 0], done.matrices("frequencies")
    length, resistance = (np.interp(0, z.imag, values) for values in (0.1 * f / c, z.real))
    return table(HEADER, [
        ["length at resonance, in wavelengths", f"{length:.3f}", "0.45 to 0.49",
         judge("dipole", 0.45 < length < 0.49 and z.imag[0] < 0 < z.imag[-1])],
        ["resistance there", f"{resistance:.1f} Ω", "65 to 80 Ω", judge("dipole's R", 65 < resistance < 80)]])
