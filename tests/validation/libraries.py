"""A family's subcircuit between its points, and a symbol in KiCad's schematic editor."""
import random
import re
import tempfile
from pathlib import Path

import numpy as np

from measuring import ROOT, needs_program, percent, run, table
from verdicts import judge

EXAMPLES = ROOT / "examples" / "library"


def impedance(deck: str, folder: Path, frequency: float) -> complex:
    (folder / "deck.cir").write_text(f"{deck}\nI1 0 in DC 0 AC 1\n.control\nac lin 1 {frequency} {frequency}\nprint v(in)\nquit\n.endc\n.end\n")
    match = re.search(r"v\(in\) = (\S+),(\S+)", run(["ngspice", "-b", "deck.cir"], folder).out)
    assert match
    return complex(float(match[1]), float(match[2]))


def families(stray):
    def row(name: str, pins: str, ranges: dict[str, tuple[float, float]]):
        generator, errors = random.Random(1), []
        with tempfile.TemporaryDirectory() as place:
            folder = Path(place)
            summary = run([stray.program, "library", EXAMPLES / f"{name}.yaml", "-o", folder, "--quiet"]).out
            for _ in range(20):
                point = {key: generator.randint(1, 4) if key == "n" else round(generator.uniform(*span), 3) for key, span in ranges.items()}
                fresh = stray.extract(EXAMPLES / f"{name}.yaml", *(f"parameters.{key}={value}" for key, value in point.items())).result["lumped"]
                values = " ".join(f"{key}={value}" for key, value in point.items())
                z = impedance(f"family\n.include library_lumped.lib\nX1 {pins} 0 {name} {values}", folder, fresh["frequency"])
                errors.append([z.imag / (2 * np.pi * fresh["frequency"] * fresh["l"][0][0]) - 1, z.real / fresh["r"][0][0] - 1])
        in_l, in_r = abs(np.array(errors)).max(axis=0)
        estimate = re.search(r"error is (.* %) in L and (.* %) in R", summary)
        return [name, percent(in_l), estimate[1], percent(in_r), estimate[2], judge(name, in_l <= 0.02 and in_r <= 0.05)]

    cases = [("bond", "in 0", {"span": (6, 16), "d": (0.075, 0.3), "n": (1, 4)}),
             ("strap", "in 0", {"length": (25, 150), "width": (4, 16), "thickness": (0.5, 2)}),
             ("via", "in 0", {"length": (0.8, 3.2), "drill": (0.2, 0.5)}),
             ("to_leads", "gate in 0 die die die", {"length": (3, 14), "pitch": (2.54, 5.45)})]
    return table(["family", "error in L", "estimate", "error in R", "estimate", "within 2 % and 5 %"], (row(*case) for case in cases))


def schematic(symbols: str, name: str, nets: list[str]) -> str:
    """The symbol at (127, 101.6), with a label on each pin."""
    symbol = re.search(rf'  \(symbol "{name}" .*?\n  \)\n', symbols, re.S)[0]
    places = re.findall(r"\(pin passive line \(at (\S+) (\S+)", symbol)
    labels = [f'(global_label "{net}" (at {127 + float(x):.2f} {101.6 - float(y):.2f} 0))' for net, (x, y) in zip(nets, places)]
    fields = "\n".join(re.findall(r"\(property .*", symbol)).replace('"Reference" "X"', '"Reference" "X1"')
    return (f"""(kicad_sch (version 20230121) (generator eeschema) (paper "A4")
(lib_symbols {symbol.replace(f'"{name}" (in_bom', f'"stray:{name}" (in_bom')})
{' '.join(labels)}
(symbol (lib_id "stray:{name}") (at 127 101.6 0) (unit 1) {fields}))""")


@needs_program("kicad-cli")
def kicad_symbols(stray):
    def row(folder: Path, name: str):
        (folder / "sheet.kicad_sch").write_text(schematic((folder / "library.kicad_sym").read_text(), name, ["in", "0", "0"]))
        run(["kicad-cli", "sch", "export", "netlist", "--format", "spice", "-o", "sheet.cir", "sheet.kicad_sch"], folder)
        exported = impedance((folder / "sheet.cir").read_text().replace(".end", ""), folder, 1e7)
        direct = impedance(f"direct\n.include library.lib\n.include library_lumped.lib\nX1 in 0 0 {name}", folder, 1e7)
        return [f"`{name}`", judge(name, abs(exported / direct - 1) < 1e-5)]

    with tempfile.TemporaryDirectory() as place:
        run([stray.program, "library", EXAMPLES / "bond.yaml", "-o", place, "--quiet"])
        run(["kicad-cli", "sym", "export", "svg", "-o", "drawn", "library.kicad_sym"], place)
        return table(["symbol", "the same impedance as the subcircuit itself"],
                     (row(Path(place), name) for name in ("bond", "bond_span_6_d_0p3_n_2", "bond_span_6_d_0p3_n_2_lumped")))
