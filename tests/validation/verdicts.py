"""A table of values beside their references, and the count of those that fall short."""
from dataclasses import dataclass

from measuring import percent, table

short = []
UNITS = {"r": "Ω", "l": "H", "c": "F"}


@dataclass
class Finding:
    what: str
    kind: str  # r, l or c
    value: float
    reference: float
    estimate: float
    seconds: float
    doubt: float = 0  # of the reference
    accuracy: float = 0.01
    error: float = None
    unit: str = None


def engineering(value, unit):
    for power, prefix in zip(range(9, -18, -3), ["G", "M", "k", "", "m", "µ", "n", "p", "f"]):
        if abs(value) >= 10.0**power:
            break
    return f"{value / 10.0**power:.5g} {prefix}{unit}"


def judge(what, holds):
    if not holds:
        short.append(what)
    return "yes" if holds else "**no**"


def row(f):
    error = abs(f.value / f.reference - 1) if f.error is None else f.error
    allowed = min(f.accuracy * (5 if f.kind == "r" else 1), 2 * f.estimate) + f.doubt
    unit = f.unit or UNITS[f.kind]
    return [f.what, engineering(f.value, unit), engineering(f.reference, unit), percent(error),
            percent(f.estimate), percent(f.doubt), f"{f.seconds:.0f} s",
            judge(f.what, error <= allowed)]


def findings_table(findings):
    return table(["case", "value", "reference", "error", "estimate", "doubt", "time", "holds"],
                 map(row, findings))
