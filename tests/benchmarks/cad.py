"""Real parts: solving examples and CAD files, and reading a library of STEP files."""
import os
import random
import tempfile
from pathlib import Path

from measuring import ROOT, SHARED, Failed, Stray, needs_shared, run, table
from ratios import RATIOS, gigabytes, ratio

EXAMPLES = ["wire", "bond_wires", "busbar", "package", "choke", "capacitor_and_coil"]
PARTS_WITH_MODELS = ["awkward/bolt_holes", "awkward/bond_sunk", "awkward/via", "real/holder3034", "real/xt60"]
BARE_PARTS = ["flat_pin", "wire_bridge"]
LIBRARY = Path(os.environ.get("KICAD_3D_MODELS", "/usr/share/kicad/3dmodels"))


@needs_shared
def cad_models(stray: Stray, kernels: Path) -> str:
    with tempfile.TemporaryDirectory() as folder:
        for name in BARE_PARTS:
            run([stray.program, "inspect", SHARED / "cad" / f"{name}.step", "-o", folder])
        models = [*(ROOT / "examples" / f"{name}.yaml" for name in EXAMPLES),
                  *(Path(folder, f"{name}.yaml") for name in BARE_PARTS),
                  *(SHARED / "cad" / f"{name}.yaml" for name in PARTS_WITH_MODELS)]
        runs = {model.stem: stray.extract(model) for model in models}
    return table(["model", "method", "estimated error in L, R, C (%)", "time (s)", "peak memory (GB)"], (
        [name, done.result["method"], ", ".join(f"{100 * done.result['error_estimate'][key]:.1f}" for key in "lrc"),
         f"{done.seconds:.1f}", gigabytes(done.peak_bytes)] for name, done in runs.items())) + "\n\n" + table(RATIOS, [
        ratio("largest peak memory (GB)", max(done.peak_bytes for done in runs.values()) / 1e9, most=2)])


def step_library(stray: Stray, kernels: Path) -> str:
    files = random.Random(1).sample(sorted(LIBRARY.glob("*/*.step")), 300)
    times = []
    for file in files:
        with tempfile.TemporaryDirectory() as folder:
            try:
                times.append(run([stray.program, "inspect", file, "-o", folder], limit=60).seconds)
            except Failed as failure:
                print(file.name, failure)
    return (f"{len(times)} of {len(files)} are read. The median takes {sorted(times)[len(times) // 2]:.2f} s, "
            f"and the slowest {max(times):.1f} s.\n\n") + table(RATIOS, [
        ratio("read within 5 s, %", 100 * sum(time < 5 for time in times) / len(files), least=99)])


if not LIBRARY.is_dir():
    step_library.lacking = LIBRARY

PARTS = [cad_models, step_library]
