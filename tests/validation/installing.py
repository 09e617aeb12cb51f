"""The Python package, as pip builds it from nothing."""
import shutil
import sys
import tempfile

from measuring import ROOT, needs_program, run, table


@needs_program("git")
def from_git(stray):
    with tempfile.TemporaryDirectory() as folder:
        run([sys.executable, "-m", "venv", "--system-site-packages", folder])
        run([f"{folder}/bin/pip", "install", "--no-index", f"git+file://{ROOT}"], folder)
        for file in (ROOT / "examples").glob("minimise_loop.*"):
            shutil.copy(file, folder)
        done = run([f"{folder}/bin/python", "minimise_loop.py"], folder)
    return table(["`examples/minimise_loop.py` prints", "time"], [["; ".join(done.out.splitlines()[-4:]), f"{done.seconds:.0f} s"]])
