import contextlib
import json
import pickle
import subprocess
import tempfile
import unittest
from pathlib import Path

import numpy as np
from numpy.testing import assert_allclose

import stray
from models import PROGRAM, ROOT, pair


class Extract(unittest.TestCase):
    def test_a_path_and_a_dictionary_give_what_the_program_writes(self):
        model = pair(physics="darwin", name="pair")
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder, "pair.yaml")
            file.write_text(json.dumps(model))
            subprocess.run([PROGRAM, "extract", file, "-o", folder, "--sensitivity"], check=True, capture_output=True)
            written = json.loads(Path(folder, "pair.json").read_text())
            for result in (stray.extract(file, sensitivity=True), stray.extract(model, sensitivity=True)):
                assert_allclose(result.z, np.array(written["z_real"]) + 1j * np.array(written["z_imag"]), rtol=1e-6, atol=1e-12)
                for key in ("frequencies", "l_dc", "l_pec", "c_maxwell"):
                    assert_allclose(getattr(result, key), written[key], rtol=1e-6)
                assert_allclose(result.lumped.l, written["lumped"]["l"], rtol=1e-6)
                assert_allclose(result.sensitivity["d"].l, written["sensitivity"]["d"]["l"], rtol=1e-6)
                self.assertEqual(result.ports, [("p1", "a", "b"), ("p2", "c", "d")])
                self.assertEqual(result.files().keys(), {file.name for file in Path(folder).iterdir()} - {"pair.yaml", ".stray-record"})

    def test_the_arrays_agree_with_each_other_and_with_ohms_law(self):
        result = stray.extract(pair(physics="darwin"))
        assert_allclose(np.diag(result.r[0]), 0.05 / (5.8e7 * np.pi * 0.25e-3**2), rtol=1e-6)
        assert_allclose(result.l[0], result.l[1], rtol=1e-4)
        assert_allclose(result.network.z[1:], result.z[1:], rtol=1e-6)
        terminals = result.terminals
        assert_allclose(result.broadband.at(result.frequencies[1:]), terminals.z[1:], rtol=5e-3, atol=1e-3)
        self.assertTrue((result.broadband.poles.real < 0).all())
        current = np.array([1, -1, 0, 0])
        assert_allclose(current @ np.linalg.solve(terminals.y[2], current), result.z[2, 0, 0], rtol=1e-5)

    def test_parameters_and_overrides_take_numpy_values(self):
        result = stray.extract(pair(), parameters={"a": np.float32(0.5)}, overrides={"frequencies": np.logspace(3, 5, 3)})
        assert_allclose(result.frequencies, [1e3, 1e4, 1e5])
        assert_allclose(result.r_dc[0, 0], 0.05 / (5.8e7 * np.pi * 0.5e-3**2), rtol=1e-6)

    def test_a_board_needs_no_model(self):
        result = stray.extract(ROOT / "examples" / "half_bridge.kicad_pcb", loop="C1,Q1,Q2",
                               overrides={"physics": "mqs", "accuracy": "10%", "frequencies": [1e6]})
        self.assertEqual(result.ports[0].name, "loop")
        self.assertTrue(0.5e-9 < result.lumped.l[0, 0] < 5e-9)

    def test_a_reviewed_board_takes_other_parts_without_a_solve(self):
        board = ROOT / "examples" / "half_bridge.kicad_pcb"
        quickly = {"physics": "mqs", "accuracy": "15%", "frequencies": [1e6, 1e8]}
        found = stray.review(board, overrides=quickly)
        self.assertEqual(found.studies["coupling"]["kind"], "coupling")
        self.assertGreater(found.studies["near_field"]["peak"], 0)
        self.assertIsNone(found.loops["power"].ring_frequency)
        changed = found.with_parts({"Q2": {"coss": 6e-10}, "C1": {"esr": "50 mOhm"}})
        solved = stray.review(board, overrides={**quickly, "parts.Q2.coss": 6e-10, "parts.C1.esr": "50 mOhm"})
        assert_allclose(changed.z, solved.z, rtol=0.01, atol=1e-3)
        assert_allclose(changed.loops["power"].ring_frequency, solved.loops["power"].ring_frequency, rtol=0.01)
        assert_allclose(changed.terminals.z, found.terminals.z)
        self.assertIn(b"6e-10", changed.files()["half_bridge.json"])
        with self.assertRaisesRegex(stray.InputError, "solved again"):
            found.with_parts({"Q1": {"package": "DPAK"}})
        longer = found.with_parts({"C1": {"esl": 2e-9}})
        self.assertFalse(stray.diff(found, longer, max_increase=0.05).is_within_limit)
        self.assertTrue(stray.diff(longer, found, max_increase=0.05).is_within_limit)

    def test_errors_carry_the_programs_messages(self):
        for call, words in [
            (lambda: stray.extract("no such.yaml"), "no such.yaml"),
            (lambda: stray.extract(b"\xff.yaml".decode(errors="surrogateescape")), ".yaml"),
            (lambda: stray.extract(pair(physic="mqs")), "physics"),
            (lambda: stray.extract(pair(), parameters={"gap": 1}), "no parameter"),
            (lambda: stray.extract(pair(), parameters={"a": float("nan")}), "parameters.a"),
            (lambda: stray.extract(pair(name={1j})), "not a number"),
            (lambda: stray.extract(pair(), threads=0), "threads"),
        ]:
            with self.subTest(words), self.assertRaisesRegex(stray.InputError, words):
                call()

    def test_warnings_are_pythons_too(self):
        with self.assertWarnsRegex(stray.ModelWarning, "wavelength") as caught:
            result = stray.extract(pair(frequencies=[3e9]))
        self.assertEqual(caught.filename, __file__)
        self.assertEqual(result.warnings, [str(caught.warning)])

    def test_files_are_written_only_when_asked_and_never_over_an_input(self):
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder, "pair.json")
            file.write_text(json.dumps(pair()))
            result = stray.extract(file)
            self.assertEqual(list(Path(folder).iterdir()), [file])
            with self.assertRaises(stray.InputError):
                result.save(folder)
            result.save(Path(folder, "out"))
            self.assertIn(".subckt pair a b c d ref", Path(folder, "out", "pair.lib").read_text())

    def test_saving_keeps_the_input_after_a_change_of_folder_and_an_edited_file_without_force(self):
        with tempfile.TemporaryDirectory() as folder:
            model = json.dumps(pair())
            Path(folder, "pair.json").write_text(model)
            with contextlib.chdir(folder):
                result = stray.extract("pair.json")
            with self.assertRaisesRegex(stray.InputError, "overwrite an input"):
                result.save(folder, force=True)
            self.assertEqual(Path(folder, "pair.json").read_text(), model)

            bench = Path(folder, "out", "pair_bench.cir")
            result.save(bench.parent)
            bench.write_text("* edited")
            with self.assertRaisesRegex(stray.InputError, "pair_bench.cir: this file was edited"):
                result.save(bench.parent)
            result.save(bench.parent, force=True)
            self.assertEqual(bench.read_bytes(), result.files()[bench.name])

    def test_a_pickled_result_keeps_its_numbers(self):
        result = stray.extract(pair())
        copy = pickle.loads(pickle.dumps(result))
        assert_allclose(copy.z, result.z)
        self.assertIn("Estimated error", result.summary())
        with self.assertRaisesRegex(stray.Error, "only its numbers"):
            copy.files()
