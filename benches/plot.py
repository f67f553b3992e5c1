"""Time against size, beside the baseline and the paper's figures."""

from pathlib import Path

from measure import baseline, kbp
from paper import SERIES

Line = tuple[str, str, dict[int, float]]
COLOURS = {"kbp": "#0b62a4", "baseline": "#d9822b", "paper": "#777777"}


def draw(path: Path) -> None:
    panels: list[list[Line]] = []
    for series in SERIES:
        shared = [*series.mck_seconds, *series.larger]
        lines: list[Line] = [
            ("MCK in the paper (2013 hardware)", "paper", {n: s for n, s in series.mck_seconds.items() if s}),
            ("baseline, by hand", "baseline", {n: baseline(series.baseline_at(n)).seconds for n in shared}),
        ]
        costs = {n: kbp(series.at(n)) for n in [*shared, *series.largest]}
        lines.append(("kbp", "kbp", {n: cost.seconds for n, cost in costs.items() if cost}))
        panels.append(lines)

    # Imported late, since a child process inherits the peak memory of this one.
    import matplotlib

    matplotlib.use("svg")
    matplotlib.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "kbp"})
    from matplotlib import pyplot

    figure, grid = pyplot.subplots(2, 2, figsize=(9, 7), sharey=True, layout="constrained")
    for axes, series, lines in zip(grid.flat, SERIES, panels):
        for label, kind, points in lines:
            style = "--" if kind == "paper" else "-"
            axes.loglog(points.keys(), points.values(), style, marker=".", color=COLOURS[kind], label=label)
        marks = [n for n in (2, 4, 10, 20, 40, 100) if min(lines[-1][2]) <= n <= max(lines[-1][2])]
        axes.set(title=series.title, xlabel=series.param)
        axes.set_xticks(marks, [str(mark) for mark in marks])
        axes.minorticks_off()
        axes.grid(alpha=0.3)
    for axes in grid[:, 0]:
        axes.set_ylabel("seconds")
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    figure.savefig(path, metadata={"Date": None, "Creator": None})
