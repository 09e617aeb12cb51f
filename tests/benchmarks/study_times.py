"""What each study adds to a board with 60 parts."""
import json
import tempfile
from pathlib import Path

from measuring import table
from ratios import RATIOS, ratio


def decoupled_board(capacitors):
    """A half bridge and a field of capacitors on a plane of VIN, with vias to a plane of GND."""
    def part(name, value, footprint, x, y, *pads):
        lands = " ".join(f"(pad {number} smd rect (at {dx} 0) (size 0.9 1.2) (layers F.Cu) (net {net}))" for number, dx, net in pads)
        return f'(footprint {footprint} (layer F.Cu) (at {x} {y}) (property Reference {name}) (property Value "{value}") {lands})'

    def copper(x0, y0, x1, y1, net, layer="F.Cu"):
        return f"(gr_rect (start {x0} {y0}) (end {x1} {y1}) (width 0) (fill yes) (layer {layer}) (net {net}))"

    def grounded(x, y):
        return [copper(x - 0.4, y - 0.6, x + 1.4, y + 0.6, "GND"), f"(via (at {x + 1} {y}) (size 0.6) (drill 0.3) (layers F.Cu B.Cu) (net GND))"]

    items = [copper(-6, -4, 56, 30, "GND", "B.Cu"), copper(-6, -4, 56, -1.5, "VIN"), copper(48.5, -0.6, 51.5, 0.6, "SW"), copper(46, -2, 47.4, 1, "VIN"),
             part("Q1", "NMOS", "DFN", 48, 0, (1, -1, "VIN"), (2, 1, "SW")), part("Q2", "NMOS", "DFN", 52, 0, (1, -1, "SW"), (2, 1, "GND")), *grounded(53, 0),
             part("J1", "", "Pads", -4, 0, (1, -1, "VIN"), (2, 1, "GND")), copper(-6, -2, -4.6, 1, "VIN"), *grounded(-3, 0)]
    items += [copper(5.5 * column - 1, -2, 5.5 * column + 0.4, 28, "VIN") for column in range(8)]
    for k in range(capacitors):
        x, y = 5.5 * (7 - k % 8), 3.5 * (k // 8) + 1
        items += [part(f"C{k + 1}", ["10u", "1u", "100n"][k % 3], "C_0805", x + 1, y, (1, -1, "VIN"), (2, 1, "GND")), *grounded(x + 2, y)]
    return "(kicad_pcb (version 20260206) (general (thickness 0.8)) (layers (0 F.Cu signal) (2 B.Cu signal))\n" + "\n".join(items) + ")"


def studies(stray, kernels):
    capacitors = 58
    switch = {"coss": "500 pF", "resistance": "5 mOhm"}
    model = {
        "board": "board.kicad_pcb", "units": "mm", "accuracy": "5%", "frequencies": {"from": "10 kHz", "to": "120 MHz"},
        "terminals": {"plus": {"pad": "J1.1"}, "minus": {"pad": "J1.2"}, "rail": {"pad": "Q1.1"}, "back": {"pad": "Q2.2"}, "far": {"pad": "C58.1"}},
        "ports": {"input": ["plus", "minus"], "bridge": ["rail", "back"], "feed": ["plus", "far"]},
        "parts": {**{f"C{k + 1}": {} for k in range(capacitors)}, "Q1": switch, "Q2": switch},
        "loops": {"power": ["C1+C2+C9", "Q1", "Q2"]},
        "studies": {"drop": {"kind": "dc", "currents": {"feed": 10}}, "rail": {"kind": "impedance", "port": "bridge"},
                    "filter": {"kind": "insertion_loss", "from": "input", "to": "bridge"},
                    "noise": {"kind": "coupling", "from": "SW", "slew": "10 V/ns"},
                    "probe": {"kind": "near_field", "height": 3, "frequency": "100 MHz"},
                    "emi": {"kind": "emission", "supply": "input", "voltage": 0.1, "current": 0.01, "frequency": "100 kHz", "duty": 0.4,
                            "rise_time": "10 ns", "limits": "cispr25-1"}}}
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "board.kicad_pcb").write_text(decoupled_board(capacitors))
        Path(folder, "m.yaml").write_text(json.dumps(model))
        seconds = stray.extract(Path(folder, "m.yaml")).result["seconds"]
    own = {stage.removesuffix(" study"): time for stage, time in seconds.items() if stage.endswith(" study")}
    return table(["field solution and fit, s", *(f"`{kind}`" for kind in own)],
                 [[f"{sum(seconds.values()) - sum(own.values()):.0f}", *(f"{time:.2f}" for time in own.values())]]) + "\n\n" + table(
        RATIOS, [ratio("the slowest study: seconds", max(own.values()), most=2)])
