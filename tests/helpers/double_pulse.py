"""Double-pulse decks in ngspice, with its default options."""
import re
from pathlib import Path

from measuring import SHARED, Failed, run

DECK = SHARED / "netlists" / "double_pulse.cir"
LEVEL_3 = """M1 di gi si si made_up L=1u W=1u
D1 si di body
Cgd gi di 40p
Cgs gi si 3.5n
.model made_up NMOS(LEVEL=3 Vto=2.5 Kp=60 Rd=4m Rs=0.6m IS=0)
.model body D(Is=5p Rs=1.5m Cjo=2n M=0.3 TT=5n)
.ends
"""


def variants(deck: str) -> dict[str, str]:
    return {"as given": deck,
            "level-3 MOSFET": re.sub(r"M1 di gi si made_up\n\.ends\n\.model made_up VDMOS.*\n", LEVEL_3, deck),
            "`method=gear`": deck.replace(".tran", ".options method=gear\n.tran")}


def half_bridge_deck(name: str, pins: list[str]) -> str:
    """The shared deck's parts on a board with a capacitor and a half bridge, or one power stage."""
    shared = DECK.read_text()
    switches = "high_d high_s low_d low_s" if len(pins) == 6 else "stage_p middle middle stage_n"
    high_d, high_s, low_d, low_s = switches.split()
    return f"""* A double pulse
.include board.lib
Xboard {' '.join(pins)} 0 {name}
Vground cap_n 0 0
Vin supply 0 40
Rin supply lead 0.1
Lin lead bulk 1u
Rbulk bulk cap_p 10m
XC1 bulk cap_n capacitor c=1200u esr=30m esl=10n
XC3 cap_p cap_n capacitor c=3u esr=5m esl=0.6n
XQ1 {high_d} gate {high_s} mosfet
XQ4 {low_d} off {low_s} mosfet
Lload {low_d} out 4u
Rload out cap_n 10m
Vhigh drive {high_s} PWL(0 0 10n 0 20n 12 1u 12 1.01u 0 1.4u 0 1.41u 12 1.7u 12 1.71u 0)
Rhigh drive gate 10
Rlow off {low_s} 9
Ehigh high 0 {high_d} {high_s} 1
Elow low 0 {low_d} {low_s} 1
{shared[shared.index(".subckt capacitor"):]}"""


def simulate(deck: str, library: Path, folder: Path) -> tuple[float, list[float]]:
    """The time and the two peaks. There are none if ngspice gives up."""
    (folder / "board.lib").write_text(re.sub(r"^(\.subckt|\.ends) (\w+)_lumped", r"\1 \2", library.read_text(), flags=re.M))
    (folder / "deck.cir").write_text(deck)
    try:
        done = run(["ngspice", "-b", "deck.cir"], folder, limit=120)
    except Failed:
        return 0, []
    return done.seconds, [float(volts) for volts in re.findall(r"^turn_o\w+ *= *(\S+)", done.out, re.M)]
