"""Models with values from FastHenry and FastCap, and real parts."""
import json
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from closed_forms import COPPER, Line
from measuring import SHARED, Stray, needs_shared, percent, run, table
from rectangular_bar import bar_resistances
from shapes import TRACE_OVER_PLANE, at, box
from verdicts import Finding, engineering, findings_table


def worst_entry(got, wanted, with_loop):
    """(error, value, reference) of the entry that is furthest off, against its diagonal entries."""
    entries = []
    for ours, theirs in zip(got, np.array(wanted)):
        roots = np.sqrt(np.diag(theirs))
        entries += zip((abs(ours - theirs) / np.outer(roots, roots)).flat, ours.flat, theirs.flat)
        if with_loop and len(ours) > 1:
            value, reference = (m[0, 0] + m[1, 1] - m[0, 1] - m[1, 0] for m in (ours, theirs))
            entries.append((abs(value / reference - 1), value, reference))
    return max(entries)


def compare(stray, file, accuracy=0.01):
    expected = json.loads((SHARED / "reference" / f"{file.stem}.expected.json").read_text())
    band = [f"frequencies={expected['frequencies']}"] if file.suffix == ".inp" else []
    done = stray.extract(file, f"accuracy={100 * accuracy}%", *band)
    if "c_maxwell" in expected:
        pairs = {"c": ([done.matrices("c_maxwell")], [expected["c_maxwell"]])}
    else:
        pairs = {"r": (done.z.real, expected["r"]), "l": (done.inductance, expected["l"])}
    for kind, (got, wanted) in pairs.items():
        error, value, reference = worst_entry(got, wanted, kind == "l")
        yield Finding(f"{file.name}: {kind.upper()}", kind, value, reference,
                      done.result["error_estimate"][kind], done.seconds,
                      expected["uncertainty"][kind], accuracy, error)


def compare_all(stray, files, accuracy=0.01):
    return findings_table(finding for file in files for finding in compare(stray, file, accuracy))


@needs_shared
def references(stray):
    return compare_all(stray, sorted((SHARED / "reference").glob("*.yaml")))


@needs_shared
def segments(stray):
    names = ["bar", "five_pins", "pcb_traces", "strap_pair", "tee", "wire"]
    return compare_all(stray, [SHARED / "reference" / f"{name}.yaml" for name in names])


def bar_per_metre(stray: Stray, accuracy: float) -> Iterator[Finding]:
    """The reference bar, by the difference of two lengths.

    FastHenry's reference is one segment, whose current has the same distribution over its whole length. The real
    current is redistributed near the ends, and has to cross the end faces. On a bar of 20 mm that changes R by about
    2 %, so the reference cannot test R more closely. The difference is free of the ends.
    """
    expected = json.loads((SHARED / "reference" / "bar.expected.json").read_text())
    band, short, long = expected["frequencies"], 5, 20
    line = Line(stray, "bar, from two lengths", lambda l: {
        "physics": "mqs", "accuracy": f"{100 * accuracy}%", "frequencies": band,
        "bodies": {"bar": box(0, -1, -0.25, l, 1, 0.25)}, "terminals": at([0, 0, 0], [l, 0, 0])}, (short, long))
    # Each length may be off by the accuracy that is asked of it, in either direction.
    of_difference = accuracy * (long + short) / (long - short)
    for k, reference in enumerate(bar_resistances(2, 0.5, COPPER, band)):
        yield replace(line.per_metre("r", reference, k, 0.003), accuracy=of_difference)
    whole = line.runs[1]
    error, value, reference = worst_entry(whole.inductance, expected["l"], False)
    yield Finding("bar.yaml: L", "l", value, reference, whole.result["error_estimate"]["l"], whole.seconds,
                  expected["uncertainty"]["l"], accuracy, error)


@needs_shared
def tighter(stray: Stray) -> str:
    files = [SHARED / "reference" / f"{name}.yaml" for name in ["wire", "c_cube", "c_spheres"]]
    return findings_table([*(finding for file in files for finding in compare(stray, file, 0.003)), *bar_per_metre(stray, 0.003)])


@needs_shared
def fasthenry(stray):
    return compare_all(stray, sorted((SHARED / "fasthenry").glob("*.inp")))


@needs_shared
def parts(stray):
    def from_starter(name):
        with tempfile.TemporaryDirectory() as folder:
            run([stray.program, "inspect", SHARED / "cad" / f"{name}.step", "-o", folder])
            return stray.extract(Path(folder, f"{name}.yaml"))

    def rows():
        for name in ["wire_bridge", "flat_pin", "xt60_plug", "35 µm trace over a 50 × 50 mm plane"]:
            done = stray.extract(TRACE_OVER_PLANE) if " " in name else from_starter(name)
            result = done.result
            yield [name, engineering(result["r_dc"][0][0], "Ω"), engineering(result["l_dc"][0][0], "H"),
                   *(percent(result["error_estimate"][kind]) for kind in "rlc"),
                   result["mesh"]["unknowns"], f"{done.seconds:.0f} s"]

    return table(["part", "R at DC", "L at DC", "estimated error in R", "in L", "in C", "unknowns", "time"], rows())
