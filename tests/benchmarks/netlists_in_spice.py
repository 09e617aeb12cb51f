"""What the netlists cost in a simulator, and what a library costs to make."""
import tempfile
from pathlib import Path

from double_pulse import DECK, simulate
from measuring import ROOT, SHARED, needs_shared, run, table
from ratios import RATIOS, ratio


@needs_shared
def double_pulse(stray, _kernels):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        run([stray.program, "extract", SHARED / "netlists" / "mppt.yaml", "-o", folder, "--quiet"])
        libraries = {"ideal wires": SHARED / "netlists" / "ideal.lib", "broadband": folder / "mppt.lib", "lumped": folder / "mppt_lumped.lib"}
        runs = {kind: min(simulate(DECK.read_text(), library, folder) for _ in range(3)) for kind, library in libraries.items()}
        sizes = {kind: sum(line[0].isalpha() for line in library.read_text().splitlines()) for kind, library in libraries.items()}
    rows = ([kind, sizes[kind], f"{seconds:.2f}", *(f"{volts:.2f}" for volts in peaks)] for kind, (seconds, peaks) in runs.items())
    ideal = runs["ideal wires"][0]
    return "\n\n".join([
        table(["netlist", "elements", "time (s)", "peak at turn-off (V)", "peak at turn-on (V)"], rows),
        table(RATIOS, [ratio(f"{kind} over ideal wires", runs[kind][0] / ideal, most=most) for kind, most in (("broadband", 25), ("lumped", 10))])])


def bond_library(stray, _kernels):
    sweep = "sweep={span: {from: 6, to: 15, step: 1}, d: [0.1, 0.125, 0.2, 0.25, 0.3], n: [1, 2, 3, 4]}"
    with tempfile.TemporaryDirectory() as folder:
        done = run([stray.program, "library", ROOT / "examples" / "library" / "bond.yaml", "-o", folder, "--quiet", "--set", sweep])
    return table(["subcircuits", "time (s)"], [[200, f"{done.seconds:.1f}"]])


PARTS = [double_pulse, bond_library]
