"""Figure 1 of the MultiCore paper, redrawn: reciprocal time against the number of cores."""

from rig import ROOT, warm_cores
from workloads import CORES, PAPER

POINTS = 1000
COUNTS = [1, 5, 10, 15, 20, 25]
PATCH_SIZES = {0: "default (by time)", 1: "fixed at 1", 5: "fixed at 5", 20: "fixed at 20"}
PANELS = {"even": "Even: 10 ms a point", "uneven": "Uneven: 10 to 40 ms a point"}


def draw() -> str:
    import matplotlib

    matplotlib.use("Agg")
    import matplotlib.pyplot as plot

    seconds = {}
    for count in COUNTS:
        with warm_cores([f"{count}/:"]) as call:
            call("even", POINTS // 4, 0)  # Or the first series would pay for the JVMs' warming up.
            for name in PANELS:
                for size in PATCH_SIZES:
                    seconds[name, size, count] = call(name, POINTS, size)[1]
    figure, panels = plot.subplots(1, 2, figsize=(10, 4), layout="constrained")
    every = range(1, CORES + 1)
    for panel, (name, title) in zip(panels, PANELS.items()):
        workload = PAPER[name]._replace(points=POINTS)
        panel.plot(every, [1 / workload.ideal(count) for count in every], "k-", lw=1, label="ideal")
        for marker, (size, label) in zip("osv^", PATCH_SIZES.items()):
            reciprocals = [1 / seconds[name, size, count] for count in COUNTS]
            panel.plot(COUNTS, reciprocals, marker + ":", ms=5, label=f"patches {label}")
        panel.set(title=title, xlabel="cores", ylabel="1 / time (1/s)")
        panel.set(xlim=(0, CORES + 1), ylim=(0, None))
        panel.grid(alpha=0.3)
    panels[0].legend()
    figure.savefig(ROOT / "docs/scaling.png", dpi=90)
    return "![Reciprocal time against cores, for even and uneven cores](scaling.png)\n"
