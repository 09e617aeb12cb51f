"""The netlists as ngspice runs them."""
import json
import re
import sys
import tempfile
from pathlib import Path

import numpy as np

from double_pulse import DECK, half_bridge_deck, simulate, variants
from measuring import SHARED, needs_shared, percent, run, table
from shapes import box, twenty_terminals
from verdicts import judge


class Subcircuit:
    def __init__(self, stray, model: Path, folder: Path, *settings: str) -> None:
        run([stray.program, "extract", model, "-o", folder, "--quiet", *(word for setting in settings for word in ("--set", setting))])
        self.folder, self.library = folder, folder / f"{model.stem}.lib"
        self.result = json.loads(self.library.with_suffix(".json").read_text())
        self.z = np.array(self.result["z_real"]) + 1j * np.array(self.result["z_imag"])

    def simulate(self, nodes: list[str], deck: list[str], commands: list[str]):
        Path(self.folder, "deck.cir").write_text("\n".join([
            "validation", f".include {self.library.name}", f"X1 {' '.join(nodes)} 0 {self.library.stem}", *deck,
            ".control", "set numdgt=15", "set wr_singlescale", *commands, "quit", ".endc", ".end", ""]))
        return run(["ngspice", "-b", "deck.cir"], self.folder, limit=900)

    def voltages(self, nodes: list[str], deck: list[str], sweeps: list[str]) -> np.ndarray:
        """Frequencies × pins."""
        probes = " ".join(f"v({node})" for node in nodes)
        self.simulate(nodes, deck, [line for k, sweep in enumerate(sweeps) for line in (sweep, f"wrdata {k}.txt {probes}")])
        rows = np.vstack([np.loadtxt(self.folder / f"{k}.txt", ndmin=2) for k in range(len(sweeps))])
        assert np.allclose(rows[:, 0], self.result["frequencies"], rtol=1e-6)
        return rows[:, 1::2] + 1j * rows[:, 2::2]


def terminated(z: np.ndarray, shorts: list[tuple[int, int]], load: float) -> np.ndarray:
    identity = np.eye(z.shape[1])
    if load:
        return load * np.linalg.solve(z + load * identity, z)
    loops = np.array([identity[a] - identity[b] for a, b in shorts]).reshape(-1, len(identity)).T
    return z - z @ loops @ np.linalg.solve(loops.T @ z @ loops, loops.T @ z)


def worst_error(part: Subcircuit, sweeps: list[str], shorts: list[tuple[int, int]], load: float) -> float:
    count = part.z.shape[1]
    nodes = [f"n{dict((b, a) for a, b in shorts).get(k, k)}" for k in range(count)]
    z, worst = terminated(part.z, shorts, load), 0.0
    for back in (None, 2):
        drive = np.eye(count)[0] - (0 if back is None else np.eye(count)[back])
        deck = [f"I1 {0 if back is None else nodes[back]} n0 dc 0 ac 1", *(f"R{k} n{k} 0 {load}" for k in range(count) if load)]
        errors, own = part.voltages(nodes, deck, sweeps) - z @ drive, abs(z @ drive @ drive)
        worst = max(worst, (abs(errors @ drive) / own).max(),
                    (abs(errors) / np.sqrt(own[:, None] * abs(np.einsum("fii->fi", z)))).max())
    return worst


def transient_seconds(part: Subcircuit, step: str) -> float:
    nodes = [f"n{k}" for k in range(part.z.shape[1])]
    done = part.simulate(nodes, ["V1 source 0 pulse(0 1 1n 1n 1n 20n 50n)", "R0 source n0 50", *(f"R{node} {node} 0 50" for node in nodes[1:])],
                         [f"tran {step} 100n", "print maximum(time)"])
    return done.seconds if re.search(r"maximum\(time\) = 1\.0+e-07", done.out) else np.inf


def connector() -> dict:
    """Two rows of 16 square pins, on a coarse mesh: the netlist has to follow whatever the field solution is."""
    places = [(2.54 * (k % 16), 2.54 * (k // 16)) for k in range(32)]
    return {"method": "fem", "materials": {"housing": {"permittivity": 3.5, "loss_tangent": 0.02}}, "mesh": {"order": 1, "size": 3, "adapt": False},
            "bodies": {"housing": {"material": "housing", "box": [-1, -1, 4, 39.74, 4.18, 14]},
                       **{f"pin{k}": {**box(x, y, 0, x + 0.64, y + 0.64, 18), "material": "brass"} for k, (x, y) in enumerate(places)}},
            "terminals": {f"{end}{k}": {"at": [x + 0.32, y + 0.32, z]} for k, (x, y) in enumerate(places) for end, z in (("a", 0), ("b", 18))}}


@needs_shared
def many_pins(stray):
    board = SHARED / "boards" / "vesc4.kicad_pcb"
    header = [f"{end}{k}" for k in range(1, 15) for end in "ab"]
    models = {"header, 28 terminals": (SHARED / "faults" / "header_28_terminals.yaml", 6e9),
              "connector, 64 terminals": (connector(), 3e9),
              "vesc4, 20 terminals": ({"board": str(board), "nets": "all", "terminals": twenty_terminals(stray, board)}, 1e9)}

    def row(name, model, top):
        with tempfile.TemporaryDirectory() as folder:
            file, terminals = model, header
            if isinstance(model, dict):
                file, terminals = Path(folder, "m.yaml"), list(model["terminals"])
                file.write_text(json.dumps({"units": "mm", **model}))
            frequencies = [*np.logspace(3, 7, 21), *np.linspace(top / 50, top, 100)]
            sweeps = ["ac dec 5 1e3 1.0000001e7", f"ac lin 100 {top / 50} {top}"]
            part = Subcircuit(stray, file, Path(folder), f"frequencies={json.dumps(frequencies)}",
                              "ports=" + json.dumps({terminal: [terminal, "ref"] for terminal in terminals}))
            far_ends = [(k, k + 2) for k in range(1, len(terminals) - 2, 4)]
            errors = [worst_error(part, sweeps, shorts, load) for shorts, load in (([], 0), (far_ends, 0), ([], 50))]
            return [name, f"{top / 1e9:g} GHz", part.result["fit"]["states"], f"{part.result['seconds']['fit']:.1f} s",
                    *map(percent, errors), judge(name, max(errors) <= 0.01), *(f"{transient_seconds(part, step):.0f} s" for step in ("1n", "0.1n"))]

    return table(["model", "up to", "states", "time to make the netlist", "error, pins open", "error, shorted in pairs", "error, 50 Ω loads", "within 1 %",
                  "transient time, 1 ns step", "0.1 ns step"],
                 (row(name, *case) for name, case in models.items()))


@needs_shared
def double_pulses(stray):
    def peaks_of(deck: str, library: Path) -> str:
        for mark, option in (("", ""), (" †", ".options abstol=1n\n"), (" ‡", ".options abstol=1u\n")):
            if peaks := simulate(deck.replace(".tran", option + ".tran"), library, library.parent)[1]:
                return ", ".join(f"{volts:.1f}" for volts in peaks) + mark
        return "stops"

    def rows(model: Path, settings: list[str]):
        with tempfile.TemporaryDirectory() as name:
            part = Subcircuit(stray, model, Path(name), *settings)
            pins = re.findall(r"^\* pin \d+: (\w+)", part.library.read_text(), re.M)[:-1]
            for variant, deck in variants(half_bridge_deck(model.stem, pins) if settings else DECK.read_text()).items():
                cells = [peaks_of(deck, part.folder / f"{model.stem}{ending}.lib") for ending in ("", "_lumped")]
                yield [model.stem, variant, *cells, judge(f"{model.stem}, {variant}", "stops" not in cells)]

    with_capacitance = ["physics=darwin", "frequencies={from: 1 kHz, to: 500 MHz}", "lumped_at=100 MHz", "accuracy=3%"]
    models = [(SHARED / "netlists" / "mppt.yaml", []),
              *((SHARED / "boards" / f"{name}.yaml", with_capacitance) for name in ("vesc4", "openesc", "pmod_gan"))]
    return table(["board", "deck", "peaks with the broadband netlist (V)", "with the lumped one (V)", "both converge"],
                 (row for model in models for row in rows(*model)))


@needs_shared
def full_wave_netlist(stray):
    with tempfile.TemporaryDirectory() as folder:
        part = Subcircuit(stray, SHARED / "faults" / "straps_full_wave.yaml", Path(folder))
        v = part.voltages(list("abcd"), ["I1 c a dc 0 ac 1"], ["ac lin 1 1e6 1e6", "ac lin 30 1e8 3e9"])
    error = (abs(v[:, :2] - v[:, 2:] - part.z[:, 0]).max(axis=1) / abs(part.z[:, 0, 0])).max()
    return table(["error at the ports", "within 2 %", "error between the solved frequencies", "error with any other wiring"], [[
        percent(error), judge("straps", error <= 0.02), *(percent(part.result["fit"][key]) for key in ("max_port_error", "max_relative_error"))]])


@needs_shared
def vendors_parts(stray):
    done = run([sys.executable, SHARED / "parts" / "check.py", stray.program, SHARED / "parts"])
    return table(["files", "time for all"], [[done.out.splitlines()[-1], f"{done.seconds:.1f} s"]])
