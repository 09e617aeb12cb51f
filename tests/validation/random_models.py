"""Seeded models of boxes, cylinders and wires that touch, overlap and nearly touch."""
import collections
import os
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from measuring import Failed, table
from shapes import at, box, rod
from verdicts import judge


def random_model(seed):
    """A chain along x, whose two free ends are the terminals."""
    random = np.random.default_rng(seed)
    bodies, ends, x = {}, [], 0.0
    for k in range(random.integers(2, 4)):
        length, radius = random.uniform(3, 7), random.uniform(0.4, 1)
        y, z = random.uniform(-0.3, 0.3, 2) * (random.random() < 0.7)
        start, end = [x, y, z], [x + length, y, z]
        material = str(random.choice(["copper", "brass"]))
        bend = [[x + share * length, y + rise, z] for share, rise in
                [(0.25, 0), (0.5, random.uniform(0, 0.15) * length), (0.75, 0)]]
        bodies[f"b{k}"] = [
            box(x, y - radius, z - 0.5, x + length, y + radius, z + 0.5, material=material),
            rod(start, end, radius, material),
            {"material": material, "wire": {"path": [start, *bend, end], "radius": radius / 2}},
        ][random.integers(3)]
        ends += [start, end]
        x += length + [0, -random.uniform(0.05, 1), 10**random.uniform(-3, -1)][random.integers(3)]
    if random.random() < 0.3:
        bodies["board"] = box(1, -2, -2, x - 1, 2, random.uniform(-1, 0), material="fr4")
    return {"bodies": bodies, "intended": ["gaps"], "terminals": at(ends[0], ends[-1]),
            "ports": {"through": ["t0", "t1"], "common": ["t0", "ref"]},
            "frequencies": [1e3, 1e6, 1e8], "accuracy": "20%", "mesh": {"order": 1, "adapt": False}}


def outcome(stray, seed):
    try:
        done = stray.extract(random_model(seed), limit=300)
    except Failed as failure:
        print(f"seed {seed}: {failure}", flush=True)
        return "refused" if failure.status == 2 else "crashed or hung"
    sound = done.result["fit"]["passive"] and all(
        abs(z - z.T).max() <= 1e-9 * abs(z).max() and np.linalg.eigvalsh(z.real)[0] >= -1e-9 * abs(z).max()
        for z in done.z)
    if not sound:
        print(f"seed {seed}: not passive or not reciprocal", flush=True)
    return "solved" if sound else "not passive or not reciprocal"


def random_models(stray):
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        counts = collections.Counter(pool.map(lambda seed: outcome(stray, seed), range(200)))
    kinds = ["solved", "refused", "not passive or not reciprocal", "crashed or hung"]
    met = counts["solved"] >= 196 and counts["solved"] + counts["refused"] == 200
    return table([*kinds, "verdict"], [[*(counts[kind] for kind in kinds), judge("random models", met)]])
