import resource
import subprocess
import sys
import unittest
from pathlib import Path

SCRIPT = "import stray, models; stray.extract(models.pair())"


def solve_within(megabytes: int) -> subprocess.CompletedProcess[str]:
    def limit() -> None:
        resource.setrlimit(resource.RLIMIT_AS, (megabytes << 20, megabytes << 20))

    return subprocess.run([sys.executable, "-B", "-c", SCRIPT], cwd=Path(__file__).parent, preexec_fn=limit,
                          capture_output=True, text=True, timeout=120)


class Memory(unittest.TestCase):
    def test_under_any_limit_a_solve_ends_with_a_result_or_an_exception(self) -> None:
        for megabytes in range(250, 900, 100):
            with self.subTest(megabytes=megabytes):
                done = solve_within(megabytes)
                if done.returncode != 0:
                    self.assertRegex(done.stderr.splitlines()[-1], "OutOfMemory|MemoryError")
        self.assertEqual(solve_within(32_000).returncode, 0)
