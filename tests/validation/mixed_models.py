"""Seeded stacks of wires, coils, straps, foils, plates and shields: `method: auto` against refined finite elements.

usage: mixed_models.py STRAY SEED...    Checks only those models.
"""
import collections
import os
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import numpy as np

sys.path.append(str(Path(__file__).resolve().parents[1] / "helpers"))
import verdicts
from engines import furthest
from measuring import Failed, Stray, percent, table

MODELS = 200
FREQUENCIES = [1e3, 1e5, 1e6, 1e8]
REFINED = {"mqs": "1%", "darwin": "1.5%"}
FINER = ["0.8%", "0.4%"]  # for a reference whose own error leaves the verdict open


@dataclass
class Piece:
    """A shape that stands on z = 0, with the two places of its terminals if it carries a current."""
    shape: dict
    height: float
    ends: tuple = ()


def along(kind, path, half_height, **size):
    path = np.array(path, dtype=float)
    path[:, 2] += half_height - path[:, 2].min()
    return Piece({kind: {"path": path, **size}}, path[:, 2].max() + half_height, (path[0], path[-1]))


def wire(random):
    """Straight, with a corner, or arched as a bond wire is."""
    length, radius = random.uniform(6, 12), random.uniform(0.25, 0.5)
    paths = [[[-1, 0, 0], [1, 0, 0]], [[-1, 0, 0], [0.3, 0, 0], [0.3, 0.9, 0]], [[-1, 0, 0], [-0.4, 0, 0.5], [0.4, 0, 0.5], [1, 0, 0]]]
    return along("wire", length / 2 * np.array(paths[random.integers(3)]), radius, radius=radius)


def coil(random):
    """From most of one turn to one and a half, as a polygon of 4 to 10 sides."""
    radius = random.uniform(0.3, 0.5)
    size, pitch, sides = radius * random.uniform(5, 8), radius * random.uniform(3, 4.5), random.choice([4, 6, 8, 10])
    turns = np.arange(random.integers(sides - 1, 3 * sides // 2 + 1) + 1) / sides
    rise = pitch * turns * (turns[-1] >= 1)
    return along("wire", np.c_[size * np.cos(2 * np.pi * turns), size * np.sin(2 * np.pi * turns), rise], radius, radius=radius)


def strap(random):
    """Straight, with a corner, or a U; from a foil to a thick bar."""
    length, width = random.uniform(7, 14), random.uniform(0.8, 2.2)
    thickness = random.choice([0.1, 0.2, 0.5, 0.8])
    paths = [[[-1, 0, 0], [1, 0, 0]], [[-1, 0, 0], [0.4, 0, 0], [0.4, 1, 0]], [[-1, -0.5, 0], [0.5, -0.5, 0], [0.5, 0.5, 0], [-1, 0.5, 0]]]
    return along("trace", length / 2 * np.array(paths[random.integers(3)]), thickness / 2, width=width, thickness=thickness)


def plate(random):
    """A foil or a plate, from a strip to a square."""
    length = random.uniform(8, 16)
    width, thickness = length * random.choice([0.15, 0.3, 0.6, 1]), random.choice([0.1, 0.3, 0.5, 1, 2])
    return Piece({"box": np.array([[-length / 2, -width / 2, 0], [length / 2, width / 2, thickness]])}, thickness)


def frame(random):
    """A shield with a window, which is a shorted turn."""
    size, thickness = random.uniform(4, 7), random.choice([0.2, 0.5, 1])
    window = size * random.uniform(0.3, 0.7)
    return Piece({"box": np.array([[-size, -size, 0], [size, size, thickness]]),
                  "holes": np.array([[-window, -window, -1], [window, window, 2]])}, thickness)


def floating_wire(random):
    piece = wire(random)
    return Piece(piece.shape, piece.height)


def placed(piece, random, z):
    """Its body's shape and its ends, moved aside and up to z. A path is turned too."""
    offset, angle = [*random.uniform(-1.5, 1.5, 2), z], random.choice([0, np.pi / 2, random.uniform(0, np.pi)])
    turn = np.array([[np.cos(angle), np.sin(angle), 0], [-np.sin(angle), np.cos(angle), 0], [0, 0, 1]])

    def moved(points):
        return (points @ turn + offset).round(6).tolist()

    def box(corners):
        return (corners + offset).round(6).ravel().tolist()

    if "box" in piece.shape:
        holes = {"holes": [{"box": box(piece.shape["holes"])}]} if "holes" in piece.shape else {}
        return {"box": box(piece.shape["box"]), **holes}, []
    return {kind: {**form, "path": moved(form["path"])} for kind, form in piece.shape.items()}, list(map(moved, piece.ends))


def mixed_model(seed):
    """One or two pieces that carry a current, with or without a floating one below or between them."""
    random = np.random.default_rng(seed)
    driven = [random.choice([wire, coil, strap], p=[0.4, 0.25, 0.35]) for _ in range(random.choice([1, 2], p=[0.6, 0.4]))]
    floating = random.choice([None, plate, frame, floating_wire], p=[0.25, 0.5, 0.15, 0.1])
    bodies, terminals, z = {}, {}, 0.0
    for k, kind in enumerate(filter(None, [*driven[1:], floating, driven[0]])):
        piece = kind(random)
        shape, ends = placed(piece, random, z)
        name = f"{kind.__name__}{k}"
        bodies[name] = {"material": "copper" if ends else str(random.choice(["copper", "aluminium", "brass"])), **shape}
        terminals |= {f"{name}_{side}": {"at": end} for side, end in zip("ab", ends)}
        z += piece.height + 10 ** random.uniform(-0.5, 0.6)
    return {"physics": str(random.choice(["mqs", "darwin"], p=[0.8, 0.2])), "accuracy": str(random.choice(["3%", "5%"])),
            "frequencies": FREQUENCIES, "bodies": bodies, "terminals": terminals}


def differences(ours, refined):
    """By quantity, for the worst frequency and the worst combination of ports."""
    found = {"l": furthest([*ours.inductance, ours.matrices("l_pec")], [*refined.inductance, refined.matrices("l_pec")]),
             "r": furthest(ours.z.real, refined.z.real)}
    if ours.result["c_maxwell"]:
        found["c"] = furthest([ours.matrices("c_maxwell")], [refined.matrices("c_maxwell")])
    return found


def engine_of(result):
    if result["method"] == "fem":
        return "finite elements"
    return "surfaces" if "tetrahedra" in result["mesh"] else "layers" if "triangles" in result["mesh"] else "bars"


def refined_solution(stray, model, accuracy):
    return stray.extract(model, "method=fem", f"accuracy={accuracy}", threads=1)


def outcome(stray, seed):
    """The engine, and by quantity the difference, its own estimate and that of the reference."""
    model = mixed_model(seed)
    try:
        ours = stray.extract(model, threads=1)
        for accuracy in (REFINED[model["physics"]], *FINER):
            refined = refined_solution(stray, model, accuracy)
            found = {what: (difference, ours.result["error_estimate"][what], refined.result["error_estimate"][what])
                     for what, difference in differences(ours, refined).items()}
            if not any(0 < off - 2 * own <= theirs for off, own, theirs in found.values()):
                break
    except Failed as failure:
        print(f"seed {seed}: {failure}", flush=True)
        return "failed", {}
    print(f"seed {seed}, {' '.join(model['bodies'])}, {engine_of(ours.result)}:",
          *(f"{what.upper()} {percent(difference)} ({percent(own)}, {percent(theirs)})" for what, (difference, own, theirs) in found.items()),
          flush=True)
    return engine_of(ours.result), found


def mixed_models(stray, seeds=range(MODELS)):
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        outcomes = list(pool.map(lambda seed: outcome(stray, seed), seeds))

    def rows():
        for engine, count in sorted(collections.Counter(engine for engine, _ in outcomes).items()):
            own = [found for name, found in outcomes if name == engine]
            within = sum(all(off <= 2 * ours for off, ours, _ in found.values()) for found in own if found)
            worst = [max((found[what][0] for found in own if what in found), default=0) for what in "lrc"]
            yield [engine, count, within, *map(percent, worst), verdicts.judge(f"mixed models by {engine}", within == count)]

    return table(["engine that `auto` took", "models", "within twice the estimate", "largest difference in L", "in R", "in C",
                  "verdict"], rows())


if __name__ == "__main__":
    mixed_models(Stray(sys.argv[1]), map(int, sys.argv[2:]))
    sys.exit(bool(verdicts.missed))
