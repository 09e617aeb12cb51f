import os
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = Path(os.environ["STRAY_BUILD_DIR"], "stray")


def pair(**more):
    """Two wires, 50 mm long."""
    def rod(y):
        return {"material": "copper", "cylinder": {"from": [0, y, 0], "to": [50, y, 0], "radius": "a"}}

    return {"units": "mm", "physics": "mqs", "parameters": {"a": 0.25, "d": 2}, "bodies": {"go": rod(0), "back": rod("d")},
            "terminals": {"a": {"at": [0, 0, 0]}, "b": {"at": [50, 0, 0]}, "c": {"at": [0, "d", 0]}, "d": {"at": [50, "d", 0]}},
            "frequencies": [0, 1e3, 1e6, 1e8], **more}


def slow():
    """Minutes of finite elements."""
    return pair(method="fem", accuracy="0.1%")


def rough():
    return pair(method="fem", accuracy="20%", mesh={"order": 1, "adapt": False})
