"""A table of values beside their references, and the list of those that miss them."""
from dataclasses import dataclass

from measuring import percent, table

missed = []
UNITS = {"r": "Ω", "l": "H", "c": "F"}


@dataclass
class Finding:
    what: str
    kind: str  # r, l or c
    value: float
    reference: float
    estimate: float
    seconds: float
    uncertainty: float = 0  # of the reference
    accuracy: float = 0.01
    error: float = None
    unit: str = None


def engineering(value, unit):
    for power, prefix in zip(range(9, -18, -3), ["G", "M", "k", "", "m", "µ", "n", "p", "f"]):
        if abs(value) >= 10.0**power:
            break
    return f"{value / 10.0**power:.5g} {prefix}{unit}"


def judge(what, met, within_uncertainty=False):
    if met:
        return "met"
    if within_uncertainty:
        return "within the reference's uncertainty"
    missed.append(what)
    return "**missed**"


def row(f):
    error = abs(f.value / f.reference - 1) if f.error is None else f.error
    unit = f.unit or UNITS[f.kind]
    return [f.what, engineering(f.value, unit), engineering(f.reference, unit), percent(f.uncertainty),
            percent(error), percent(f.estimate), f"{f.seconds:.{0 if f.seconds >= 1 else 1}f} s",
            *(judge(f.what, error <= bound, error <= bound + f.uncertainty)
              for bound in (f.accuracy * (5 if f.kind == "r" else 1), 2 * f.estimate))]


def findings_table(findings):
    return table(["case", "stray", "reference", "uncertainty of the reference", "error", "estimated error", "time",
                  "within `accuracy`", "within twice the estimate"], map(row, findings))
