"""The surface engine on assemblies of their real size, and its growth with the number of triangles."""
import math
import signal
from pathlib import Path

from measuring import SHARED, Failed, Stray, needs_shared, table
from ratios import RATIOS, gigabytes, ratio
from shapes import at, box

NAMES = ["laminate", "air_coil", "dclink", "sic_module", "gan_leg_drawn"]
SPEED_UP, LONGEST_WAIT = 10, 200


def speed_up(stray: Stray, model: Path, seconds: float) -> list[str]:
    limit = math.ceil(SPEED_UP * seconds)
    if limit > LONGEST_WAIT:
        return ["not run", ""]
    try:
        theirs = stray.extract(model, "method=fem", limit=limit).seconds
        return [f"{theirs:.0f}", f"{theirs / seconds:.1f}"]
    except Failed as failure:
        if failure.status != -signal.SIGKILL:
            raise
        return [f"> {limit}", f"> {limit / seconds:.1f}"]


@needs_shared
def assemblies(stray: Stray, kernels: Path) -> str:
    models = [SHARED / "assemblies" / f"{name}.yaml" for name in NAMES]
    runs = {model: stray.extract(model) for model in models}
    return table(["model", "triangles", "passes", "estimated error in L, R, C (%)", "meshing (s)", "total (s)",
                  "peak memory (GB)", "finite elements (s)", "speed-up"], (
        [model.stem, done.result["mesh"]["triangles"], done.result["mesh"]["passes"],
         ", ".join(f"{100 * done.result['error_estimate'][key]:.1f}" for key in "lrc"),
         f"{done.result['seconds']['mesh']:.1f}", f"{done.seconds:.1f}", gigabytes(done.peak_bytes),
         *speed_up(stray, model, done.seconds)] for model, done in runs.items())) + "\n\n" + table(RATIOS, [
        ratio("longest time (s)", max(done.seconds for done in runs.values()), most=10),
        ratio("largest peak memory (GB)", max(done.peak_bytes for done in runs.values()) / 1e9, most=2)])


def plates(size: float) -> dict:
    return {"method": "surface", "physics": "mqs", "mesh": {"adapt": False, "size": size},
            "bodies": {"go": box(0, 0, 0, 100, 50, 1), "back": box(0, 0, 1.5, 100, 50, 2.5)},
            "terminals": at(*([x, 25, z] for z in (0.5, 2) for x in (0, 100)))}


def surface_growth(stray: Stray, kernels: Path) -> str:
    small, large = runs = [stray.extract(plates(size)) for size in (1.6, 0.5)]
    growth = math.log(large.result["mesh"]["triangles"] / small.result["mesh"]["triangles"])
    return table(["triangles", "fill (s)", "total (s)", "matrix (GB)", "peak memory (GB)"], (
        [done.result["mesh"]["triangles"], f"{done.result['seconds']['fill']:.1f}", f"{done.seconds:.1f}",
         gigabytes(done.result["factors"]["matrix_bytes"]), gigabytes(done.peak_bytes)] for done in runs)) + "\n\n" + table(RATIOS, [
        ratio("exponent of the growth in time", math.log(large.seconds / small.seconds) / growth, most=1.3),
        ratio("exponent of the growth in memory", math.log(large.peak_bytes / small.peak_bytes) / growth, most=1.3)])


PARTS = [assemblies, surface_growth]
