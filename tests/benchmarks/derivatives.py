"""What `--sensitivity` adds to a run, with ten parameters."""
from measuring import table
from ratios import RATIOS, ratio
from varied_models import BOND_WIRES, STRAPS, TRACK


def sensitivity(stray, kernels):
    rows, shares = [], {"darwin": [], "mqs": []}
    for name, model, method in [("straps", STRAPS, "fem"), ("straps", STRAPS, "integral"), ("four bond wires", BOND_WIRES, "integral"),
                                ("a track, a via and a plane", TRACK, "integral")]:
        for physics, own in shares.items():
            # In turns, so that a busy host slows both alike.
            runs = [[stray.extract(model, f"method={method}", f"physics={physics}", sensitivity=asked).seconds for asked in (False, True)]
                    for _ in range(2 if method == "fem" else 7)]
            plain, asked = map(min, zip(*runs))
            own.append(asked / plain)
            rows.append([name, method, physics, f"{plain:.2f}", f"{asked:.2f}", f"{own[-1]:.2f}"])
    return table(["model", "method", "physics", "time (s)", "with `--sensitivity` (s)", "ratio"], rows) + "\n\n" + table(RATIOS, [
        ratio(f"largest ratio with `{physics}`", max(own), most=1.3) for physics, own in shares.items()])
