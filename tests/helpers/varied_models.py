"""Models with parameters, for the validation and the timing of their derivatives. Each has one port."""
LOOP = {"physics": "mqs", "connect": [["b", "d"]], "ports": {"loop": ["a", "c"]}}


def copper(shape, value):
    return {"material": "copper", shape: value}


def ends(*points):
    return {name: {"at": point} for name, point in zip("abcd", points)}


STRAPS = {
    **LOOP,
    "parameters": {"gap": 0.5, "length": 50, "width": 10, "thickness": 1, "back_width": 10, "back_thickness": 1, "shift": 0.5,
                   "start": 1, "overhang": 2, "sigma": 5.8e7},
    "materials": {"copper": {"conductivity": "sigma"}},
    "bodies": {"go": copper("box", [0, "-width/2", "gap", "length", "width/2", "gap + thickness"]),
               "back": copper("box", ["start", "shift - back_width/2", "-back_thickness", "length + overhang", "shift + back_width/2", 0])},
    "terminals": ends([0, 0, "gap + thickness/2"], ["length", 0, "gap + thickness/2"],
                      ["start", 0, "-back_thickness/2"], ["length + overhang", 0, "-back_thickness/2"]),
}

BOND_WIRES = {
    "physics": "mqs", "connect": [["a1", "a2"], ["a3", "a4"], ["b1", "b2", "b3", "b4"]], "ports": {"loop": ["a1", "a3"]},
    "parameters": {"h1": 2, "h2": 2.2, "h3": 2.4, "h4": 2.1, "span": 10, "pitch": 1.2, "radius": 0.1, "back_radius": 0.12, "knee": 3, "foot": 0.8},
    "bodies": {f"w{k}": copper("wire", {"radius": "radius" if k < 3 else "back_radius", "path": [
        [x, f"{k}*pitch", z] for x, z in [(0, 0), (0, "foot"), ("knee", f"h{k}"), ("span - knee", f"h{k}"), ("span", "foot"), ("span", 0)]]})
        for k in range(1, 5)},
    "terminals": {f"{end}{k}": {"at": [x, f"{k}*pitch", 0]} for k in range(1, 5) for end, x in [("a", 0), ("b", "span")]},
}

TRACK = {
    "physics": "mqs",
    "parameters": {"length": 20, "width": 2, "t": 0.035, "height": 0.8, "plane_width": 16, "plane_t": 0.035, "y": 1, "via": 0.2, "pad": 0.4, "jog": 3},
    "bodies": {"track": copper("trace", {"width": "width", "thickness": "t", "path": [
                   [x, y, "height + t/2"] for x, y in [(0, "y"), ("length/2", "y"), ("length/2 + jog", "y + jog"), ("length", "y + jog")]]}),
               "plane": copper("box", [-2, "-plane_width/2", "-plane_t", "length + 2", "plane_width/2", 0]),
               "via": copper("cylinder", {"from": ["length - 1", "y + jog", "-plane_t"], "to": ["length - 1", "y + jog", "height + t"], "radius": "via"})},
    "terminals": {"a": {"at": [1, "y", "height + t"], "radius": "pad"}, "b": {"at": [1, "y", "-plane_t"], "radius": "pad"}},
}

BEAD = {
    "physics": "mqs", "lumped_at": "1 MHz", "frequencies": [1e6],
    "parameters": {"bore": 0.75, "outer": 1.75, "height": 4, "corner": 1e6, "lead": 2.5},
    "materials": {"ferrite": {"permeability": {"initial": 4300, "corner": "corner"}}},
    "bodies": {"bead": {"material": "ferrite", "cylinder": {"from": [0, 0, 0], "to": [0, 0, "height"], "radius": "outer"},
                        "holes": [{"cylinder": {"from": [0, 0, -1], "to": [0, 0, 9], "radius": "bore"}}]},
               "wire": copper("cylinder", {"from": [0, 0, "-lead"], "to": [0, 0, "height + lead"], "radius": 0.4})},
    "terminals": ends([0, 0, "-lead"], [0, 0, "height + lead"]),
}
