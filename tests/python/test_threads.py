import multiprocessing
import os
import signal
import threading
import time
import unittest
import warnings
from concurrent.futures import ThreadPoolExecutor

from numpy.testing import assert_allclose

import stray
from models import pair, rough, slow


def inductance(model):
    return stray.extract(model).lumped.l


class Threads(unittest.TestCase):
    def setUp(self):
        warnings.simplefilter("ignore", stray.ModelWarning)

    def test_progress_comes_on_the_calling_thread_and_may_end_the_solve(self):
        told = []
        stray.extract(pair(), progress=lambda stage: told.append((stage, threading.get_ident())))
        self.assertIn(("fitting", threading.get_ident()), told)
        self.assertEqual({thread for _, thread in told}, {threading.get_ident()})
        with self.assertRaises(ZeroDivisionError):
            stray.extract(slow(), progress=lambda stage: 1 / 0)

    def test_ctrl_c_ends_a_solve_and_the_next_one_works(self):
        self.addCleanup(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, signal.default_int_handler))
        for delay in (0.05, 2):
            told = []
            threading.Timer(delay, os.kill, (os.getpid(), signal.SIGINT)).start()
            with self.assertRaises(KeyboardInterrupt):
                stray.extract(slow(), progress=told.append)
            self.assertNotIn("fitting", told)
        self.assertGreater(inductance(pair())[0, 0], 0)

    def test_python_runs_on_while_a_thread_solves(self):
        turns = 0
        with ThreadPoolExecutor(1) as pool:
            solving = pool.submit(inductance, rough())
            while not solving.done():
                time.sleep(0.001)
                turns += 1
        solving.result()
        self.assertGreater(turns, 100)

    def test_threads_that_solve_at_once_get_what_each_gets_alone(self):
        models = [rough(), pair(physics="darwin"), pair(parameters={"a": 0.2, "d": 1}), {**rough(), "solver": "direct"}]
        alone = list(map(inductance, models))
        with ThreadPoolExecutor(4) as pool:
            assert_allclose(list(pool.map(inductance, 2 * models)), 2 * alone, rtol=1e-4)

    def test_a_forked_process_solves_after_its_parent_has(self):
        here = inductance(rough())
        with multiprocessing.get_context("fork").Pool(1) as pool:
            assert_allclose(pool.apply_async(inductance, [rough()]).get(300), here, rtol=1e-4)
