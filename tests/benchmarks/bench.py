"""usage: bench.py BUILD [PART...]          Rewrites the tables of docs/performance.md.
       bench.py BUILD --against STRAY    Compares the times with those of another build of the program.
"""
import json
import shutil
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
sys.path += [str(HERE.parent / "helpers"), str(HERE.parent / "validation")]
import numpy as np

import assemblies
import boards
import cad
import derivatives
import integral
import netlists_in_spice
import study_times
from measuring import ROOT, SHARED, Stray, needs_program, needs_shared, on_finite_elements, rewrite_page, run, table
from other_build import compare_builds
from ratios import RATIOS, gigabytes, quickest, ratio
from shapes import box


def stage_row(name, done):
    seconds = done.result["seconds"]
    groups = [["mesh"], ["static fields", "charge modes"], ["eddy currents"], ["error estimate", "refinement"]]
    times = [sum(seconds.get(stage, 0) for stage in group) for group in groups]
    return [name, done.result["mesh"]["unknowns"], done.result["mesh"]["passes"],
            *(f"{time:.1f}" for time in [*times, done.seconds - sum(times), done.seconds]),
            gigabytes(done.peak_bytes), gigabytes(done.result["factors"]["largest_bytes"])]


STAGES = ["model", "unknowns", "passes", "meshing (s)", "static fields (s)", "eddy currents (s)", "error estimate and refinement (s)",
          "sweep, fit and files (s)", "total (s)", "peak memory (GB)", "largest factor (GB)"]


def examples(stray, kernels):
    names = ["wire", "busbar", "package", "choke", "capacitor_and_coil"]
    return table(STAGES, (stage_row(name, stray.extract(ROOT / "examples" / f"{name}.yaml")) for name in names))


@needs_shared
def references(stray, kernels):
    band = ["frequencies={from: 1e3, to: 1e9, per_decade: 5}"]
    return table(STAGES, (stage_row(file.stem, stray.extract(file, *(band if file.stem in integral.SLENDER else [])))
                          for file in sorted((SHARED / "reference").glob("*.yaml"))))


def getdp_sweep(kernels):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "hairpin.msh").write_text(run([kernels, "mesh", HERE / "hairpin.yaml"]).out)
        shutil.copy(HERE / "hairpin.pro", folder)
        done = run(["getdp", "hairpin.pro", "-setnumber", "last", 60, "-solve", "Sweep", "-v", 1], folder)
        columns = np.loadtxt(Path(folder, "z_over_s.txt"))
    return done.seconds, 2j * np.pi * 10**(np.arange(61) / 12 - 1) * (columns[:, -2] + 1j * columns[:, -1])


@needs_program("getdp")
def sweep(stray, kernels):
    model = HERE / "hairpin.yaml"
    ours = quickest(lambda: stray.extract(model))
    seconds, theirs = getdp_sweep(kernels)
    apart = abs(ours.z[:, 0, 0] / theirs - 1).max()
    assert apart < 0.01, f"GetDP's impedance differs by {apart:.1%}"
    direct = stray.extract(model, "solver=direct")
    wire = ROOT / "examples" / "wire.yaml"
    full, few, darwin = (quickest(lambda: stray.extract(wire, setting)).seconds for setting in
                         ["physics=mqs", "frequencies={from: 1e3, to: 1e9, per_decade: 1}", "physics=darwin"])
    return (f"The hairpin has {ours.result['mesh']['unknowns']} unknowns. stray takes {ours.seconds:.2f} s and GetDP "
            f"{seconds:.0f} s; their impedances are within {100 * apart:.2f} %.\n\n") + table(RATIOS, [
        ratio("hairpin: time of GetDP / time of stray", seconds / ours.seconds, least=30),
        ratio("hairpin: time of `solver: direct` / time of the default", direct.seconds / ours.seconds, least=15),
        ratio("wire: time for 61 frequencies / time for 7", full / few, most=1.2),
        ratio("wire: time with `darwin` / time with `mqs`", darwin / full, most=4)])


def block(size):
    """A thick loop on one even mesh."""
    return {"units": "mm", "physics": "mqs", "frequencies": {"from": 1, "to": 1e3, "per_decade": 20},
            "bodies": {"loop": {**box(0, 0, 0, 20, 20, 10), "holes": [{"box": [-1, -1, 4, 16, 21, 6]}]}},
            "terminals": {"a": {"at": [0, 10, 2]}, "b": {"at": [0, 10, 8]}},
            "mesh": {"adapt": False, "size": size}}


def large(stray, kernels):
    two, one = (quickest(lambda: stray.extract(block(0.755), threads=threads)) for threads in (2, 1))
    factors = two.result["factors"]
    dgemm = max(float(run([kernels, "dgemm"]).out) for _ in range(3))
    return (f"{two.result['mesh']['unknowns']} unknowns take {two.seconds:.0f} s and {gigabytes(two.peak_bytes)} GB. "
            f"dgemm runs at {dgemm / 1e9:.0f} Gflop/s.\n\n") + table(RATIOS, [
        ratio("share of the time in factorisations and solves",
              (factors["factor_seconds"] + factors["solve_seconds"]) / two.seconds, least=0.6),
        ratio("flop rate of the factorisation / flop rate of dgemm", factors["flops"] / factors["factor_seconds"] / dgemm, least=0.5),
        ratio("time on one thread / time on two", one.seconds / two.seconds, least=1.5),
        ratio("(peak memory − 500 MB) / largest factor",
              (two.peak_bytes - 5e8) / factors["largest_bytes"], most=1.5)])


def solvers(stray, kernels):
    with tempfile.NamedTemporaryFile("w", suffix=".yaml") as model:
        json.dump(block(1.2), model)
        model.flush()
        lines = [line.split(";") for line in run([kernels, "solvers", model.name]).out.splitlines()]
    return table(["solver", "unknowns", "factorisation (s)", "8 solves (s)", "factor (GB)", "residual"],
                 ([name, size, f"{float(factor):.1f}", f"{float(solve):.2f}", gigabytes(float(held)), f"{float(residual):.0e}"]
                  for name, size, factor, solve, held, residual in lines))


def connector(pins):
    """Two rows of square pins on a pitch of 2.54 mm."""
    places = [(2.54 * (k // 2), 2.54 * (k % 2)) for k in range(pins)]
    return {"physics": "mqs", "accuracy": "3%",
            "bodies": {f"pin{k}": box(x, y, 0, x + 0.64, y + 0.64, 8, material="brass") for k, (x, y) in enumerate(places)},
            "terminals": {f"{end}{k}": {"at": [x + 0.32, y + 0.32, z]}
                          for k, (x, y) in enumerate(places) for end, z in [("a", 0), ("b", 8)]}}


def bar(length):
    return {"physics": "mqs", "frequencies": {"from": 1, "to": 1e3, "per_decade": 20},
            "bodies": {"bar": box(0, 0, 0, length, 4, 4)},
            "terminals": {"a": {"at": [0, 2, 2]}, "b": {"at": [length, 2, 2]}},
            "mesh": {"adapt": False, "size": 0.8}}


def growth(stray, kernels):
    return table(STAGES, (stage_row(f"bar of {length} mm", stray.extract(bar(length))) for length in (76, 760)))


def terminals(stray, kernels):
    return table(STAGES, (stage_row(f"{2 * pins} terminals", stray.extract(connector(pins))) for pins in (3, 10, 32)))


@needs_shared
def fitting(stray, kernels):
    def rows():
        for name, entry in json.loads((SHARED / "touchstone" / "expected.json").read_text()).items():
            if not (peer := entry.get("scikit_rf")):
                continue
            free = stray.command("fit", SHARED / "touchstone" / name, []).result
            order = peer["best_passive_order"] or free["order"]
            equal = stray.command("fit", SHARED / "touchstone" / name, ["--order", order]).result
            yield [name, free["order"], f"{free['rms_error']:.1e}", f"{free['seconds']:.2f}",
                   order, f"{equal['rms_error']:.2e}", f"{equal['seconds']:.2f}",
                   f"{peer['best_passive_rms']:.2e}" if peer["best_passive_rms"] else "none",
                   peer["default_seconds"], f"{peer['default_seconds'] / equal['seconds']:.1f}"]

    return table(["file", "default order", "rms error", "time (s)", "scikit-rf's order", "rms error at that order", "time (s)",
                  "scikit-rf's rms error", "scikit-rf's time (s)", "speed-up"], rows())


def many_ports(stray, kernels):
    def rows():
        for ports in (8, 16, 32):
            with tempfile.NamedTemporaryFile("w", suffix=f".s{ports}p") as file:
                file.write(run([kernels, "network", ports, 40, 1000]).out)
                file.flush()
                done = stray.command("fit", file.name, [])
            fit = done.result
            yield [ports, fit["order"], f"{fit['rms_error']:.1e}", "yes" if fit["passive"] else "**no**",
                   f"{done.seconds:.1f}", gigabytes(done.peak_bytes), ports * fit["order"], fit["netlist_lines"]]

    return table(["ports", "order", "rms error", "passive", "time (s)", "peak memory (GB)", "states", "netlist lines"], rows())


def reading(stray, kernels):
    def model(count):
        return "units: mm\nbodies:\n" + "".join(
            f"  b{k}: {{material: copper, box: [{k}, 0, 0, {k + 1}, 1, 1]}}\n" for k in range(count))

    def fasthenry(count):
        return "title\n.units mm\n.default y=0 z=0 w=0.2 h=0.2\nN0 x=0\n" + "".join(
            f"N{k + 1} x={k + 1}\nE{k} N{k} N{k + 1}\n" for k in range(count - 1)) + ".external N0 N1\n.end\n"

    def touchstone(count):
        return run([kernels, "network", 4, 4, count]).out

    def seconds(text, ending):
        with tempfile.NamedTemporaryFile("w", suffix=ending) as file:
            file.write(text)
            file.flush()
            return min(float(run([kernels, "read", file.name]).out) for _ in range(5))

    def rows():
        for what, make, ending, usual in [("model, bodies", model, ".yaml", 1000),
                                          ("FastHenry, nodes", fasthenry, ".inp", 1000),
                                          ("Touchstone of 4 ports, frequencies", touchstone, ".s4p", 10000)]:
            small, large = (seconds(make(count), ending) for count in (usual, 10 * usual))
            yield [what, usual, f"{small:.3f}", f"{large:.3f}", f"{large / small:.1f}"]

    return table(["file", "count", "time (s)", "time at ten times the count (s)", "ratio"], rows())


PARTS = [*integral.PARTS, *boards.PARTS, *assemblies.PARTS, *cad.PARTS, derivatives.sensitivity,
         *map(on_finite_elements, [examples, references, sweep, large, solvers, growth, terminals]),
         *netlists_in_spice.PARTS, study_times.studies, fitting, many_ports, reading]

if __name__ == "__main__":
    build = Path(sys.argv[1]).resolve()
    if sys.argv[2:3] == ["--against"]:
        if len(sys.argv) != 4:
            sys.exit(__doc__)
        sys.exit(0 if compare_builds(Stray(build / "stray"), Stray(sys.argv[3])) else "some jobs are more than 10 % slower")
    rewrite_page("performance.md", {part.__name__: part for part in PARTS}, sys.argv[2:],
                 Stray(build / "stray"), build / "tests" / "kernels")
