"""The parts of the benchmark that time the integral engine."""
import json
import math
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

import fasthenry
from measuring import SHARED, needs_shared, percent, run, table
from ratios import RATIOS, gigabytes, quickest, ratio
from references import worst_entry

BAND = "fmin=1e3 fmax=1e9 ndec=5"
SLENDER = ["bar", "tee", "strap_pair", "five_pins", "pcb_traces"]


def given(stray, file, band=None):
    with tempfile.TemporaryDirectory() as folder:
        return stray.extract(fasthenry.copy_of(file, folder, band), "filaments=given")


def decks():
    return [*sorted(fasthenry.EXAMPLES.glob("*.inp")), *sorted(SHARED.glob("fa*/*.inp"))]


def difference(stray, file):
    """FastHenry's direct solver takes minutes a frequency above 4,000 filaments, and cannot hold 20,000."""
    ours = given(stray, file)
    filaments, first = ours.result["mesh"]["filaments"], ours.result["frequencies"][0]
    if filaments > 20000:
        return None
    theirs = fasthenry.solve(file, fasthenry.DIRECT, 1800, f"fmin={first} fmax={first}" if filaments > 4000 else None)[1]
    roots = np.sqrt(abs(np.diagonal(theirs, axis1=1, axis2=2)))
    return (abs(ours.z[:len(theirs)] - theirs) / (roots[:, :, None] * roots[:, None, :])).max()


@fasthenry.needs_fasthenry
def given_filaments(stray, kernels):
    with ThreadPoolExecutor(2) as pool:
        differences = list(pool.map(lambda file: difference(stray, file), decks()))
    gains = []

    def rows():
        for file, apart in zip(decks(), differences):
            ours = given(stray, file, BAND)
            limit = max(15, 3 * ours.seconds)
            theirs = fasthenry.least_seconds(file, BAND, limit)
            gains.extend([theirs / ours.seconds] if theirs > 0.5 else [])
            more = "> " if theirs == limit else ""
            yield [file.stem, ours.result["mesh"]["filaments"], len(ours.result["ports"]),
                   "too large for FastHenry" if apart is None else f"{100 * apart:.3f} %",
                   f"{ours.seconds:.2f}", f"{more}{theirs:.2f}", f"{more}{theirs / ours.seconds:.1f}"]

    files = table(["file", "filaments", "ports", "difference in Z", "stray (s)", "FastHenry (s)", "speed-up"], rows())
    return files + "\n\n" + table(RATIOS, [
        ratio("largest difference, %", 100 * max(d for d in differences if d is not None), most=0.2),
        ratio(f"smallest speed-up on the {len(gains)} files where FastHenry takes over 0.5 s", min(gains), least=1),
        ratio("geometric mean of those speed-ups", math.exp(np.log(gains).mean()), least=10)])


@needs_shared
def slender(stray, kernels):
    def rows():
        for name in SLENDER:
            model, deck = SHARED / "reference" / f"{name}.yaml", SHARED / "fasthenry" / f"{name}.inp"
            expected, done = json.loads(model.with_suffix(".expected.json").read_text()), stray.extract(model)
            seconds = quickest(lambda: stray.extract(model, "frequencies={from: 1e3, to: 1e9, per_decade: 5}")).seconds
            has_peer = fasthenry.PROGRAM.is_file() and deck.is_file()
            yield [name, done.result["method"], percent(worst_entry(done.inductance, expected["l"], True)[0]),
                   percent(worst_entry(done.z.real, expected["r"], False)[0]), f"{seconds:.2f}",
                   f"{fasthenry.solve(deck, fasthenry.DIRECT, 60, BAND)[0]:.2f}" if has_peer else "skipped"]

    return table(["model", "method", "error in L", "error in R", "stray (s)", "FastHenry, tuned (s)"], rows())


def traces_over_plane(cells):
    lines = ["ten traces over a plane", ".units mm",
             f"G1 x1=0 y1=0 z1=0 x2=100 y2=0 z2=0 x3=100 y3=100 z3=0 thick=0.035 seg1={cells} seg2={cells}"]
    lines += [f"+ na{k} (10,{5 + 10 * k},0) nb{k} (90,{5 + 10 * k},0)" for k in range(10)]
    for k in range(10):
        lines += [f"N{k}_{i} x={10 + 10 * i} y={5 + 10 * k} z=0.5" for i in range(9)]
        lines += [f"E{k}_{i} N{k}_{i} N{k}_{i + 1} w=1 h=0.035 nwinc=5 nhinc=2" for i in range(8)]
        lines += [f"Nv{k} x=90 y={5 + 10 * k} z=0", f"Ev{k} N{k}_8 Nv{k} w=0.3 h=0.3",
                  f".equiv Nv{k} nb{k}", f".external N{k}_0 na{k}"]
    return lines


def helices(segments):
    lines = ["ten helices", ".units mm", ".default w=1 h=0.5 nwinc=10 nhinc=10 rw=1.5 rh=1.5"]
    for k in range(10):
        radius = 20 + 2 * k
        lines += [f"N{k}_{i} x={radius * math.cos(i / 5)} y={radius * math.sin(i / 5)} z={i / 10}" for i in range(segments + 1)]
        lines += [f"E{k}_{i} N{k}_{i} N{k}_{i + 1}" for i in range(segments)] + [f".external N{k}_0 N{k}_{segments}"]
    return lines


def bond_wires(count, driven):
    places = [(12 * (k // 50), 0.6 * (k % 50)) for k in range(count)]
    arch = [(0, 0), (0, 0.8), (2, 2), (4, 2), (6, 0.8), (6, 0)]
    return {"bodies": {f"w{k}": {"material": "aluminium", "wire": {"radius": 0.0625, "path": [[x + u, y, z] for u, z in arch]}}
                       for k, (x, y) in enumerate(places)},
            "terminals": {f"t{k}_{u}": {"at": [x + u, y, 0]} for k, (x, y) in enumerate(places[:driven]) for u in (0, 6)}}


def many_filaments(stray, kernels):
    def solved(lines):
        with tempfile.NamedTemporaryFile("w", suffix=".inp") as file:
            file.write("\n".join([*lines, f".freq {BAND}", ".end"]))
            file.flush()
            return stray.extract(Path(file.name), "filaments=given")

    runs, ratios = [], []
    for name, make, sizes in [("traces over a plane", traces_over_plane, (67, 223)), ("helices", helices, (10, 100))]:
        small, large = (solved(make(size)) for size in sizes)
        runs += [(name, small), (name, large)]
        growth = math.log(large.seconds / small.seconds, large.result["mesh"]["filaments"] / small.result["mesh"]["filaments"])
        ratios += [ratio(f"{name}: seconds", large.seconds, most=120), ratio(f"{name}: GB", large.peak_bytes / 1e9, most=4),
                   ratio(f"{name}: exponent of growth", growth, most=1.4)]
    runs.append(("200 bond wires, 4 with terminals, `darwin`", stray.extract(bond_wires(200, 4))))
    ratios.append(ratio("200 bond wires: seconds", runs[-1][1].seconds, most=10))
    return table(["model", "filaments", "ports", "basis size", "matrix fill (s)", "sweep (s)", "total (s)", "peak memory (GB)", "matrix (GB)"], (
        [name, done.result["mesh"]["filaments"], len(done.result["ports"]), done.result["mesh"]["basis"],
         *(f"{done.result['seconds'][stage]:.1f}" for stage in ("fill", "sweep")), f"{done.seconds:.1f}",
         gigabytes(done.peak_bytes), gigabytes(done.result["factors"]["matrix_bytes"])] for name, done in runs)
    ) + "\n\n" + table(RATIOS, ratios)


def fill(stray, kernels):
    def best(threads):
        return np.min([[float(x) for x in run(["env", f"OMP_NUM_THREADS={threads}", kernels.with_name("fill")]).out.split()]
                       for _ in range(3)], axis=0)

    (far, flops, parallel, skew, whole), two = best(1), best(2)
    peak = max(float(run(["env", "OMP_NUM_THREADS=1", kernels, "dgemm"]).out) for _ in range(2))
    return (f"On one core, a pair takes {1e9 * far:.1f} ns as points, {1e9 * parallel:.0f} ns as parallel lines and "
            f"{1e9 * skew:.0f} ns as skew lines. The first is {flops / far / 1e9:.0f} Gflop/s, "
            f"{100 * flops / far / peak:.0f} % of the {peak / 1e9:.0f} that dgemm reaches there.\n\n") + table(RATIOS, [
        ratio("filling the matrix of 40,000 filaments: time on one thread / time on two", whole / two[-1], least=1.7)])


PARTS = [given_filaments, slender, many_filaments, fill]
