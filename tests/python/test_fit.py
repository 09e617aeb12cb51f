import tempfile
import unittest
from pathlib import Path

import numpy as np
from numpy.testing import assert_allclose

import stray

FREQUENCIES = np.logspace(5, 9, 81)


def tee(frequencies):
    """Z of 10 nH and 1 Ω, then 100 pF beside 1 kΩ to ground, then 5 Ω."""
    s = 2j * np.pi * frequencies
    shunt = 1 / (s * 100e-12 + 1e-3)
    return np.moveaxis([[1 + s * 10e-9 + shunt, shunt], [shunt, 5 + shunt]], -1, 0)


class Fit(unittest.TestCase):
    def test_a_band_limits_the_data_that_are_fitted(self):
        network = stray.Network(FREQUENCIES, tee(FREQUENCIES), "z")
        assert_allclose(stray.fit(network, band=(1e6, 1e8)).data.frequencies[[0, -1]], [1e6, 1e8])
        assert_allclose(stray.fit(network, band=(None, 1e8)).data.frequencies[[0, -1]], [1e5, 1e8])
        for band in ((1e8, 1e6), (-1, None)):
            with self.assertRaises(stray.InputError):
                stray.fit(network, band=band)

    def test_touchstone_is_read_with_its_rows_and_columns_in_place(self):
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder, "amplifier.s2p")
            file.write_text("# MHz S RI R 75\n1 0.1 0 2 0.5 0.01 0 0.3 0\n2 0.1 0 2 1 0.01 0 0.3 0\n")
            network = stray.read_touchstone(file)
            assert_allclose(network.frequencies, [1e6, 2e6])
            assert_allclose(network.s[1], [[0.1, 0.01], [2 + 1j, 0.3]])
            assert_allclose(network.z[1], 75 * np.linalg.solve(np.eye(2) - network.s[1], np.eye(2) + network.s[1]))
            assert_allclose(network.to_skrf().z0, 75)
            file.write_text("# MHz S RI R 75\n1 0.1 0 two\n")
            for read in (stray.read_touchstone, stray.fit):
                with self.assertRaisesRegex(stray.InputError, "amplifier.s2p:2"):
                    read(file)

    def test_a_circuit_is_found_again_from_arrays_from_scikit_rf_and_from_a_file(self):
        network = stray.Network(FREQUENCIES, tee(FREQUENCIES), "z")
        between = np.sqrt(FREQUENCIES[1:] * FREQUENCIES[:-1])
        with tempfile.TemporaryDirectory() as folder:
            network.to_skrf().write_touchstone("tee", folder)
            for data in (network, network.to_skrf(), Path(folder, "tee.s2p")):
                fit = stray.fit(data)
                self.assertTrue(fit.passive)
                self.assertLess(fit.rms_error, 1e-5)
                assert_allclose(fit.model.at(between), stray.Network(between, tee(between), "z").s, atol=1e-4)
        self.assertIn(b".subckt tee p1 p2 ref", fit.files()["tee.lib"])
        assert_allclose(fit.to_skrf().s, network.s, atol=1e-4)

    def test_bad_arrays_and_options_are_refused(self):
        z = tee(FREQUENCIES)
        for call, words in [
            (lambda: stray.Network(FREQUENCIES[1:], z), "shapes"),
            (lambda: stray.Network(FREQUENCIES[::-1], z), "Sort"),
            (lambda: stray.Network(FREQUENCIES, z * np.nan), "not finite"),
            (lambda: stray.Network(FREQUENCIES, z, "t"), "no parameter"),
            (lambda: stray.Network(FREQUENCIES, z, "z", [50, -1]), "references"),
            (lambda: stray.fit(stray.Network(FREQUENCIES, z, "z"), order=0), "order"),
            (lambda: stray.fit(stray.Network(FREQUENCIES, np.full(81, 3))), "active"),
        ]:
            with self.subTest(words), self.assertRaisesRegex(stray.InputError, words):
                call()
