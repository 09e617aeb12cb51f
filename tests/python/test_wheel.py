import os
import re
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

from models import ROOT


class Wheel(unittest.TestCase):
    def test_installed_outside_the_checkout_it_runs_the_example(self):
        environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
        with tempfile.TemporaryDirectory() as folder:
            def run(*command):
                done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, check=False)
                self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
                return done.stdout

            run(sys.executable, "-m", "venv", "--system-site-packages", "--without-pip", "venv")
            run("venv/bin/python", "-B", "-m", "pip", "wheel", "--no-index", "--no-deps", ROOT)
            run("venv/bin/python", "-m", "pip", "install", "--no-index", "--ignore-installed", "--no-deps", *Path(folder).glob("*.whl"))
            self.assertIn("/venv/", run("venv/bin/python", "-c", "import stray; print(stray.__file__)"))
            for file in (ROOT / "examples").glob("minimise_loop.*"):
                shutil.copy(file, folder)
            printed = run("venv/bin/python", "minimise_loop.py")
        found = {name: float(value) for name, value in re.findall(r"(\w+) = (\S+) mm", printed)}
        # By symmetry, the best straps are alike and lie over each other.
        for name, best in {"gap": 0.25, "top_width": 6, "return_width": 6, "return_y": 0}.items():
            self.assertAlmostEqual(found[name], best, delta=0.15, msg=name)
        self.assertIn("scikit-rf: S11", printed)
