"""What validate.py and bench.py share: running programs, and writing tables into the docs."""
import functools
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"


class Failed(Exception):
    def __init__(self, status, message):
        super().__init__(f"status {status}: {message.strip()[-300:]}")
        self.status = status


@dataclass
class Run:
    out: str
    seconds: float
    peak_bytes: float
    result: dict = None

    def matrices(self, key):
        return np.array(self.result[key], dtype=float)

    @property
    def z(self):
        return self.matrices("z_real") + 1j * self.matrices("z_imag")

    @property
    def inductance(self):
        return self.z.imag / (2 * np.pi * self.matrices("frequencies"))[:, None, None]


def run(command, folder=None, limit=3600):
    with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as err:
        start = time.monotonic()
        # On a gentler signal, stray would still finish its pass.
        process = subprocess.Popen(["timeout", "--signal=KILL", str(limit), *map(str, command)], cwd=folder,
                                   stdout=out, stderr=err)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        seconds = time.monotonic() - start
        out.seek(0)
        err.seek(0)
        if process.returncode != 0:
            raise Failed(process.returncode, err.read())
        return Run(out.read(), seconds, 1024.0 * usage.ru_maxrss)


class Stray:
    def __init__(self, program, *settings):
        """`settings` hold for each model."""
        self.settings = settings
        self.program = Path(program).resolve()

    def command(self, name, file, options, limit=3600):
        with tempfile.TemporaryDirectory() as folder:
            done = run([self.program, name, file, "-o", folder, "--quiet", *options], limit=limit)
            done.result = json.loads(next(Path(folder).glob("*.json")).read_text())
            done.result["netlist_lines"] = min(Path(folder).glob("*.lib")).read_text().count("\n")
            return done

    def extract(self, model, *settings, geo=None, threads=None, limit=3600, sensitivity=False):
        """`model` is a file, or a dictionary. `geo` is the text of its geometry."""
        options = [word for setting in (*self.settings, *settings) for word in ("--set", setting)]
        options += ["--threads", threads] if threads else []
        options += ["--sensitivity"] if sensitivity else []
        if not isinstance(model, dict):
            return self.command("extract", model, options, limit)
        with tempfile.TemporaryDirectory() as folder:
            if geo:
                Path(folder, "m.geo").write_text('SetFactory("OpenCASCADE");\n' + geo + "\n")
                model = {**model, "geometry": "m.geo"}
            Path(folder, "m.yaml").write_text(json.dumps({"units": "mm", **model}))
            return self.command("extract", Path(folder, "m.yaml"), options, limit)


def table(header, rows):
    lines = ["| " + " | ".join(header) + " |", "|" + "---|" * len(header)]
    for row in rows:
        lines.append("| " + " | ".join(map(str, row)) + " |")
        print(lines[-1], flush=True)
    return "\n".join(lines)


def percent(share):
    return f"{100 * share:.2f} %"


def rewrite_page(page, parts, wanted, *arguments):
    """Runs each wanted part, and puts its text between its two markers in the page."""
    if unknown := set(wanted) - set(parts):
        sys.exit(f"no part {', '.join(unknown)}; there are: {', '.join(parts)}")
    for name in wanted or parts:
        print(f"== {name}", flush=True)
        if lacking := getattr(parts[name], "lacking", None):
            print(f"skipped: {lacking} is absent")
            continue
        text = parts[name](*arguments)
        file = ROOT / "docs" / page
        file.write_text(re.sub(f"(<!-- {name} -->\n).*?(<!-- end -->)",
                               lambda match: f"{match[1]}{text}\n{match[2]}",
                               file.read_text(), flags=re.S))


def on_finite_elements(part):
    @functools.wraps(part)
    def run_part(stray, *others):
        return part(Stray(stray.program, "method=fem"), *others)
    return run_part


def needs_shared(part):
    if not SHARED.is_dir():
        part.lacking = SHARED
    return part


def needs_program(name):
    def mark(part):
        if not shutil.which(name):
            part.lacking = name
        return part
    return mark
