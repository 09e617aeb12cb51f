"""What the benchmark's parts share."""
RATIOS = ["quantity", "measured", "target", "met"]


def ratio(what, value, least=None, most=None):
    met = value >= least if least else value <= most
    return [what, f"{value:.2f}", f"≥ {least}" if least else f"≤ {most}", "yes" if met else "**no**"]


def gigabytes(count):
    return f"{count / 1e9:.2f}"


def quickest(job):
    return min((job() for _ in range(3)), key=lambda done: done.seconds)
