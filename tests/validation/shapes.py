"""Short forms for the entries of a model file. Lengths are in millimetres."""
import json

from measuring import run


def box(*corners, material="copper"):
    return {"material": material, "box": list(corners)}


def sheet(left, front, bottom, right, back, top):
    """A box as a polygon, which the layers take and the bars do not."""
    points = [[left, front], [right, front], [right, back], [left, back]]
    return {"material": "copper", "polygon": {"points": points, "z": bottom, "thickness": top - bottom}}


def rod(start, end, radius, material="copper", bore=None):
    body = {"material": material, "cylinder": {"from": start, "to": end, "radius": radius}}
    return {**body, "holes": [{"cylinder": {**body["cylinder"], **bore}}]} if bore else body


def ball(radius, material="copper"):
    return {"material": material, "sphere": {"center": [0, 0, 0], "radius": radius}}


def at(*points):
    return {f"t{k}": {"at": point} for k, point in enumerate(points)}


TRACE_OVER_PLANE = {
    "physics": "mqs",
    "bodies": {"trace": box(10, 24.5, 0.535, 40, 25.5, 0.57), "via": box(39, 24.5, 0.035, 40, 25.5, 0.535),
               "plane": box(0, 0, 0, 50, 50, 0.035)},
    "terminals": {**at([10, 25, 0.55]), "ground": {"at": [9, 25, 0.035], "radius": 0.5}},
}


def on_whole_board(stray, file):
    """A board's model without its `nets` and `region`."""
    model = stray.extract(file, "mesh.adapt=false").result["model"]
    keys = {key: model[key] for key in ("units", "physics", "stackup", "terminals", "connect", "ports")}
    return keys | {"board": str(file.with_suffix(".kicad_pcb"))}


def twenty_terminals(stray, board):
    """Four pads on each of the five largest nets."""
    found, terminals = json.loads(run([stray.program, "inspect", board, "--json"]).out), {}
    for net in found["nets"][:5]:
        pads = sorted({pad["name"] for pad in found["pads"] if pad["net"] == net["name"] and pad["name"][0] in "CQRDL"})
        terminals |= {pad.replace(".", "_"): {"pad": pad} for pad in pads[::max(1, len(pads) // 4)][:4]}
    return terminals
