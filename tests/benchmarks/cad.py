"""Real parts: the finite elements against the first release, and reading a library of STEP files."""
import math
import os
import random
import subprocess
import tempfile
from pathlib import Path

from measuring import ROOT, SHARED, Failed, Run, Stray, needs_program, needs_shared, run, table
from ratios import RATIOS, gigabytes, ratio

RELEASE = "e7914e2"
EXAMPLES = ["wire", "bond_wires", "busbar", "package", "choke", "capacitor_and_coil"]
AS_THE_RELEASE_CAN = {"choke": ["materials.ferrite.permeability=800", "frequencies.to=1 MHz", "lumped_at=1 MHz"]}
PARTS_WITH_MODELS = ["awkward/bolt_holes", "awkward/bond_sunk", "awkward/via", "real/holder3034", "real/xt60"]
BARE_PARTS = ["flat_pin", "wire_bridge"]
LIBRARY = Path(os.environ.get("KICAD_3D_MODELS", "/usr/share/kicad/3dmodels"))
TIMED_OUT = 124


def build_release(folder: Path) -> Stray:
    if not (folder / "CMakeLists.txt").exists():
        folder.mkdir(exist_ok=True)
        sources = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True).stdout
        subprocess.run(["tar", "-x"], cwd=folder, input=sources, check=True)
    run(["cmake", "-B", "build", "-G", "Ninja"], folder)
    run(["cmake", "--build", "build", "--target", "stray"], folder)
    return Stray(folder / "build" / "stray")


def compared(stray: Stray, released: Stray, model: Path) -> tuple[Run, float, list[str]]:
    settings = AS_THE_RELEASE_CAN.get(model.stem, [])
    ours = stray.extract(model, *settings)
    limit = round(max(60, 4 * ours.seconds))
    try:
        theirs = released.extract(model, *settings, limit=limit)
        seconds, sign = theirs.seconds, ""
        apart = f"{100 * abs(ours.matrices('l_pec')[0, 0] / theirs.matrices('l_pec')[0, 0] - 1):.2f} %"
    except Failed as failure:
        if failure.status != TIMED_OUT:
            raise
        seconds, sign, apart = limit, "> ", "–"
    estimate = ", ".join(f"{100 * ours.result['error_estimate'][key]:.1f}" for key in "lrc")
    return ours, seconds / ours.seconds, [
        model.stem, ours.result["method"], estimate, apart.replace("nan %", "–"), f"{ours.seconds:.1f}",
        gigabytes(ours.peak_bytes), f"{sign}{seconds:.1f}", f"{sign}{seconds / ours.seconds:.1f}"]


def geometric_mean(values: list[float]) -> float:
    return math.prod(values) ** (1 / len(values))


@needs_shared
@needs_program("git")
def against_release(stray: Stray, kernels: Path) -> str:
    released = build_release(stray.program.parent / "released")
    with tempfile.TemporaryDirectory() as folder:
        for name in BARE_PARTS:
            run([stray.program, "inspect", SHARED / "cad" / f"{name}.step", "-o", folder])
        models = [*(ROOT / "examples" / f"{name}.yaml" for name in EXAMPLES),
                  *(Path(folder, f"{name}.yaml") for name in BARE_PARTS),
                  *(SHARED / "cad" / f"{name}.yaml" for name in PARTS_WITH_MODELS)]
        runs, gains, rows = zip(*(compared(stray, released, model) for model in models))
    on_elements = [gain for done, gain in zip(runs, gains) if done.result["method"] == "fem"]
    return table(["model", "method", "estimate of L, R, C, %", "L differs by", "s", "peak GB", "the release, s",
                  "over ours"], rows) + "\n\n" + table(RATIOS, [
        ratio("the release over ours, geometric mean", geometric_mean(gains), least=3),
        ratio("the same, where the finite elements run", geometric_mean(on_elements), least=3),
        ratio("the same, least", min(gains), least=1),
        ratio("largest peak, GB", max(done.peak_bytes for done in runs) / 1e9, most=2)])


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

PARTS = [against_release, step_library]
