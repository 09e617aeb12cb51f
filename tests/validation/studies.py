"""The studies against ngspice, and against readings of a real board."""
import json
import os
import re
import tempfile
import time
from pathlib import Path

import numpy as np

from measuring import ROOT, SHARED, Failed, needs_shared, percent, run, table
from verdicts import judge

BUCK = ROOT / "examples" / "buck"


def solved(stray, command, model, folder, *settings):
    """The result, whether or not its studies pass."""
    try:
        run([stray.program, command, model, "-o", folder, "--quiet", *(word for setting in settings for word in ("--set", setting))])
    except Failed as failure:
        if failure.status != 3:
            raise
    return json.loads(next(Path(folder).glob("*.json")).read_text())


def transient_harmonics(result, folder, count):
    """The dBµV on both lines, from a transient of the assembled netlist with trapezoidal edges."""
    period, edge, duty, settled = 2.5e-6, 10e-9, 0.42, 60
    pins = " ".join(terminal["pin"] for terminal in result["terminals"])
    lisns = "\n".join(f"L{line} {line} {line}_supply 5u\nC{line} {line} {line}_receiver 0.1u\nR{line} {line}_receiver 0 {50 / 1.05}"
                      for line in ("plus", "minus"))
    Path(folder, "emission.cir").write_text(f"""* The buck between two LISNs
.include buck_assembled.lib
X1 {pins} 0 buck_assembled
{lisns}
Vsupply source 0 12
Rsupply source plus_supply 0.5
Rreturn minus_supply 0 0.5
Iload Q2_5 Q2_1 3
Vpwm pwm 0 PULSE(0 1 0 {edge} {edge} {duty * period - edge} {period})
Bhigh Q1_5 Q1_1 I=3*V(pwm)
Blow Q2_5 Q2_1 I=(V(Q2_5,Q2_1)-12*V(pwm))/10m
Chigh Q1_5 Q1_1 300p
Clow Q2_5 Q2_1 300p
.options abstol=1u
.control
set numdgt=15
set wr_singlescale
tran 0.25n {(settled + 8) * period} {settled * period} 0.25n
wrdata waves.txt v(plus_receiver) v(minus_receiver)
quit
.endc
.end
""")
    run(["ngspice", "-b", "emission.cir"], folder)
    times, *lines = np.loadtxt(Path(folder, "waves.txt")).T
    even = np.linspace(settled * period, (settled + 8) * period, 2**19, endpoint=False)
    # The window keeps out the filter's slow settling.
    window = (1 - np.cos(2 * np.pi * np.arange(len(even)) / len(even)))**3
    spectra = (np.fft.rfft(window * np.interp(even, times, line)) / window.sum() for line in lines)
    return [20 * np.log10(1e6 * np.sqrt(2) * abs(spectrum[8:8 * count + 1:8])) for spectrum in spectra]


def emission(stray):
    filtered = ["parts.L1={inductance: 4.7 uH, resistance: 30 mOhm}", "parts.C4={}", "parts.C5={}"]

    def row(name, *settings):
        with tempfile.TemporaryDirectory() as folder:
            result = solved(stray, "extract", BUCK / "buck.yaml", folder, *settings)
            study = result["studies"]["emission"]
            count = sum(frequency <= 30e6 for frequency in study["frequencies"])
            own = np.array([study["dbuv"][line][:count] for line in ("plus", "minus")])
            # With this duty cycle, every fiftieth harmonic vanishes.
            exists = np.arange(1, count + 1) % 50 != 0
            errors = abs(own - transient_harmonics(result, folder, count))[:, exists]
        return [name, f"{study['margin_db']:.1f}", f"{np.median(errors):.2f}", f"{errors.max():.2f}", judge(name, errors.max() <= 2)]

    return table(["circuit", "margin, dB", "median difference, dB", "largest difference, dB", "within 2 dB"],
                 (row(*case) for case in [("no filter",), ("with the filter", *filtered), ("filter and new layout", *filtered, "board=rev_b.kicad_pcb")]))


@needs_shared
def switching_decks(stray):
    def row(board, volts, amperes, coss, fall_time):
        with tempfile.TemporaryDirectory() as folder:
            run([stray.program, "inspect", SHARED / "boards" / f"{board}.kicad_pcb", "-o", folder, "--quiet"])
            model = Path(folder, f"{board}.yaml")
            switches = re.findall(r"^  (\w+): \{\} +# .*drawn as", model.read_text(), re.M)
            result = solved(stray, "extract", model, Path(folder, "out"), *(f"parts.{name}={{coss: {coss}, resistance: 5 mOhm}}" for name in switches),
                            f"studies={{pulse: {{kind: switching, voltage: {volts}, current: {amperes}, fall_time: {fall_time}}}}}")
            start = time.monotonic()
            log = run(["ngspice", "-b", f"{board}_pulse.cir"], Path(folder, "out")).out
            seconds = time.monotonic() - start
        study, loop = result["studies"]["pulse"], next(iter(result["loops"].values()))
        peak = max(map(float, re.findall(r"_at_turn_o\w+ *= *(\S+)", log)))
        snubbed = study["snubber"]["peak_voltage"]
        return [board, f"{volts} V, {amperes} A, {coss}, {fall_time}", f"{peak:.1f}", f"{snubbed:.1f}", f"{study['ring_frequency'] / 1e6:.1f}",
                f"{loop['ring_frequency'] / 1e6:.1f}", f"{seconds:.1f}", f"{result['seconds']['switching study']:.1f}",
                judge(board, snubbed < peak and seconds < 20 and abs(peak / study["peak_voltage"] - 1) < 1e-3)]

    cases = [("mppt_1210", 40, 10, "400 pF", "10 ns"), ("pmod_gan", 48, 5, "250 pF", "3 ns"),
             ("vesc4", 48, 50, "1.2 nF", "20 ns"), ("openesc", 24, 30, "500 pF", "10 ns")]
    return table(["board", "operating point, `coss` and fall time", "peak, V", "with the snubber", "ringing, MHz", "the loop's resonance",
                  "deck, s", "study, s", "the deck converges in 20 s, and the snubber helps"], (row(*case) for case in cases))


# Millivolts between two test points, with 1 A in each strip. They were measured by the author of atx/padne
# (commit ab96a25, tests/test_sets.py), on the board tests/kicad/test_set_1 of that project.
READINGS = {(61, 60): 210, (63, 62): 120, (65, 64): 82.7, (67, 66): 63.7, (34, 33): 49.6, (36, 35): 85.3, (30, 29): 39.1, (32, 31): 77.6,
            (26, 25): 32.4, (28, 27): 57.3, (22, 21): 31.1, (24, 23): 58.9, (18, 17): 18.8, (20, 19): 12.2, (14, 13): 40.9, (16, 15): 38.8,
            (10, 9): 30.1, (12, 11): 61.7, (4, 1): 13.0, (3, 1): 4.93, (8, 5): 9.70, (6, 5): 5.98, (38, 37): 22.5, (41, 37): 13.5,
            (40, 39): 51.9, (42, 39): 19.3, (44, 43): 6.18, (45, 44): 5.09, (47, 46): 96.0, (59, 46): 54.5, (48, 49): 64.7, (58, 49): 36.2,
            (51, 52): 25.8, (50, 53): 64.4, (57, 53): 29.7, (54, 55): 100, (56, 55): 69.0}
WITH_VIAS = {34, 36, 30, 32, 26, 28, 22, 24, 20, 16, 44, 45, 54, 56}


def dc_board(stray):
    feeds = [*range(2, 15), *range(16, 22), 24]
    model = {
        "board": os.environ["STRAY_DC_BOARD"], "physics": "mqs", "frequencies": [1], "etch": "70 um",
        "stackup": dict.fromkeys(["F.Cu", "B.Cu"], f"{2560 / 5.8e7 * 1e6} um"),
        "terminals": {"back": {"pad": "J1.2"}, **{f"j{k}": {"pad": f"J4.{k}"} for k in feeds},
                      **{f"t{k}": {"pad": f"TP{k}.1"} for pair in READINGS for k in pair}},
        "ports": {**{f"feed{k}": [f"j{k}", "back"] for k in feeds}, **{f"v{a}_{b}": [f"t{a}", f"t{b}"] for a, b in READINGS}},
        "parts": {f"R{k}": {"resistance": 2.5e-3 if k in range(19, 32, 2) else 5e-3, "package": "none"} for k in range(1, 44)},
        "studies": {"dc": {"kind": "dc", "currents": {f"feed{k}": 1 for k in feeds}}}}
    done = stray.extract(model)
    voltages = done.result["studies"]["dc"]["voltages"]
    errors = np.array([1e3 * voltages[f"v{a}_{b}"] / measured - 1 for (a, b), measured in READINGS.items()])

    def row(name, chosen):
        rms = np.sqrt(np.mean(errors[chosen]**2))
        return [name, chosen.sum(), percent(rms), f"{100 * errors[chosen].min():+.0f} to {100 * errors[chosen].max():+.0f} %", judge(name, rms <= 0.05)]

    plated = np.array([first in WITH_VIAS for first, _ in READINGS])
    return table(["readings", "count", "rms difference", "range", "within 5 % rms"],
                 [row("tracks, zones and resistors", ~plated), row("tracks with vias", plated), row("all", plated | ~plated)])


if "STRAY_DC_BOARD" not in os.environ:
    dc_board.lacking = "STRAY_DC_BOARD, the path of the board's file,"
