"""FastHenry, built elsewhere. The variable FASTHENRY names its program or its checkout."""
import os
import re
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np

NAMED = Path(os.environ.get("FASTHENRY") or "/absent").resolve()
PROGRAM = NAMED / "bin" / "fasthenry" if NAMED.is_dir() else NAMED
EXAMPLES = PROGRAM.parent.parent / "examples"
DIRECT = ["-s", "ludecomp", "-a", "off"]
SOLVERS = [DIRECT, ["-a", "off"], []]


def needs_fasthenry(part):
    if not PROGRAM.is_file():
        part.lacking = "FastHenry, which the variable FASTHENRY should name,"
    return part


def copy_of(file, folder, band=None):
    """With the files of its planes, and with another `.freq` if one is given."""
    for cells in file.parent.glob("*.hier"):
        shutil.copy(cells, folder)
    text = file.read_text(errors="replace")
    copy = Path(folder, file.name)
    copy.write_text(re.sub(r"(?im)^\.fre.*$", f".freq {band}", text) if band else text)
    return copy


def impedances(text):
    blocks = re.split(r"Impedance matrix for frequency = .*\n", text)[1:]
    return np.array([[[complex(float(real), float(imaginary)) for real, imaginary in re.findall(r"(\S+)\s+(\S+)j", row)]
                      for row in block.strip().splitlines()] for block in blocks])


def solve(file, options, limit, band=None):
    """Its seconds and its matrices; or the limit and None, if it does not finish."""
    with tempfile.TemporaryDirectory() as folder:
        command = [PROGRAM, copy_of(file, folder, band).name, *options]
        start = time.monotonic()
        try:
            out = subprocess.run(command, cwd=folder, capture_output=True, timeout=limit).stdout
        except subprocess.TimeoutExpired:
            return limit, None
        # Its exit status can be an error after a good run.
        if b"All impedance matrices dumped" not in out:
            return limit, None
        return time.monotonic() - start, impedances(Path(folder, "Zc.mat").read_text())


def least_seconds(file, band, limit):
    for options in SOLVERS:
        limit = min(limit, solve(file, options, limit, band)[0])
    return limit
