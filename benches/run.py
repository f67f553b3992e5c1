#!/usr/bin/env python3
"""Measures kbp beside the baseline, and writes the tables and the plot of docs/performance.md.

It needs `pip install dd matplotlib`, and for CUDD make, a C compiler and libclang.
"""

import argparse
import math
import re
import statistics
import subprocess
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import macro_cost
import plot
import rewrite
import scalars
import twins
from grids import HAND_ENCODED, RESEARCH, SILENT_CHILDREN
from measure import COMMAND, ROOT, Case, Cost, baseline, case, kbp, smcdel
from paper import SERIES

PAGE = ROOT / "docs" / "performance.md"
SHUFFLES = 3
Table = list[list[str]]
Call = argparse.Namespace
SWEEP = ["Family", "Best", "Median", "Worst", "Worst at"]

MUDDY_CLOCK = case("muddy", "clock", "first_yes", N=30)
ELECTION_CLOCK = case("election", "clock", "never_too_low", N=6, STEPS=12)
FLOODSET = case("floodset", "clock", "agreement", N=16, T=15)
UNDER_RECALL = [
    case("muddy", "recall", "all_know_in_the_end", N=20),
    case("election", "recall", "never_too_low", N=3, STEPS=30),
    case("election", "recall", "never_too_low", N=5, STEPS=10),
]


def seconds(cost: Cost | None) -> str:
    if cost is None:
        return "limit"
    return f"{cost.seconds:.{3 if cost.seconds < 0.1 else 2 if cost.seconds < 10 else 1}f}"


def both(cost: Cost | None) -> str:
    return f"{seconds(cost)} s, {cost.mebibytes} MiB" if cost else "limit"


def ratio(cost: Cost | None, other: Cost | None) -> str:
    return f"{cost.seconds / other.seconds:.2g}" if cost and other else "limit"


def swept(title: str, pairs: dict[Case, tuple[Cost | None, Cost]]) -> list[str]:
    """The best, the median and the worst ratio of kbp's time to another's, and where the worst is."""
    ratios = {it: ours.seconds / theirs.seconds if ours else math.inf for it, (ours, theirs) in pairs.items()}
    for subject, (ours, theirs) in pairs.items():
        print(f"{subject}: {both(ours)}; against {both(theirs)}; {ratio(ours, theirs)}", flush=True)
    figures = [summary(ratios.values()) for summary in (min, statistics.median, max)]
    worst = ", ".join(f"{name} = {value}" for name, value in max(ratios, key=ratios.__getitem__).params)
    return [title, *("limit" if math.isinf(it) else f"{it:.2g}" for it in figures), worst]


def beside_the_baseline(subject: Case) -> tuple[Cost | None, Cost]:
    return kbp(subject), baseline(replace(subject, spec=None))


def against_the_baseline(_: Call) -> Table:
    table = [["Case", "kbp", "Baseline", "Ratio"]]
    larger = replace(MUDDY_CLOCK, params=(("N", 40),))
    for subject in [larger, ELECTION_CLOCK, FLOODSET, *UNDER_RECALL]:
        ours, theirs = beside_the_baseline(subject)
        table.append([str(subject), both(ours), both(theirs), ratio(ours, theirs)])
    return table


def sweeps(_: Call) -> Table:
    grids = HAND_ENCODED.items()
    return [SWEEP, *(swept(title, {it: beside_the_baseline(it) for it in grid}) for title, grid in grids)]


def against_smcdel(call: Call) -> Table:
    cases = {n: case("muddy_silence", N=n) for n in SILENT_CHILDREN}
    title = f"muddy_silence, N = {min(cases)} to {max(cases)}"
    return [SWEEP, swept(title, {it: (kbp(it), smcdel(call.smcdel, n)) for n, it in cases.items()})]


def research(_: Call) -> Table:
    table = [["Model", "Params", "Seconds at each size"]]
    for model, (names, rows) in RESEARCH.items():
        costs = {row: kbp(case(model, None, None, **dict(zip(names, row)))) for row in rows}
        cells = [f"{'/'.join(map(str, row))}: {seconds(cost)}" for row, cost in costs.items()]
        table.append([f"`{model}`", "/".join(names), "; ".join(cells)])
    return table


def sizes(_: Call) -> Table:
    cases = [
        case("muddy", "recall", "all_know_in_the_end", N=40),
        case("muddy_recall", "recall", "all_know_in_the_end", N=40),
        case("election", "recall", "never_too_low", STEPS=100),
        case("floodset", "recall", N=7, T=4),
        case("dining", N=160),
        case("sum_product", MAX=100),
        *map(case, ["dining", "election", "floodset", "muddy", "muddy_recall", "robot"]),
    ]
    return [["Case", "kbp"]] + [[str(it), both(kbp(it))] for it in cases]


def engines(call: Call) -> Table:
    others = ["oxidd"] if call.no_cudd else ["oxidd", "cudd"]
    cases = [MUDDY_CLOCK, ELECTION_CLOCK, *UNDER_RECALL[:2], case("waste"), case("dining", N=160)]
    return [["Case", *others]] + [[str(it), *(ratio(kbp(it, other), kbp(it)) for other in others)] for it in cases]


def paper(_: Call) -> Table:
    table = [["Case", "MCK (s)", "kbp (s)"]]
    for series in SERIES:
        for size, mck in series.mck_seconds.items():
            theirs = f"{mck:,.2f}" if mck else "over 36,000"
            table.append([str(series.at(size)), theirs, seconds(kbp(series.at(size)))])
    return table


def rewritten(_: Call) -> Table:
    table = [["Case", f"Shuffled, worst of {SHUFFLES}", "Separate agents", "Scalars too"]]
    for subject in [MUDDY_CLOCK, ELECTION_CLOCK, FLOODSET, *UNDER_RECALL, case("dining", N=160)]:
        def cost(text: str, subject: Case = subject) -> Cost | None:
            return kbp(replace(subject, text=text))

        # Measured afresh, so that the machine is as busy as for the others.
        plain, params = cost(subject.source()), dict(subject.params)
        shuffles = [cost(rewrite.shuffled(subject.source(), seed)) for seed in range(SHUFFLES)]
        worst = max(filter(None, shuffles)) if all(shuffles) else None
        apart = cost(rewrite.separated(subject.source(), params["N"]))
        flat = cost(scalars.flattened(subject.source(), params))
        table.append([str(subject), *(ratio(it, plain) for it in (worst, apart, flat))])
    return table


def longer(_: Call) -> Table:
    table = [["Case", "Seconds", "With ten times the steps", "Ratio"]]
    for model, spec, steps, others in [
        ("election", "never_too_low", 6, {}),
        ("election", "never_too_low", 60, {}),
        ("election", "never_too_low", 600, {}),
        ("election", "never_too_low", 50, {"N": 5}),
        ("robot", "halts_in_goal", 8, {}),
        ("robot", "halts_in_goal", 800, {}),
    ]:
        short, long = (case(model, "clock", spec, **others, STEPS=n) for n in (steps, 10 * steps))
        before, after = kbp(short), kbp(long)
        table.append([str(short), seconds(before), seconds(after), ratio(after, before)])
    return table


def cargo(*arguments: str) -> str:
    return subprocess.run(["cargo", *arguments], cwd=ROOT, stdout=subprocess.PIPE, text=True, check=True).stdout


def simulation(_: Call) -> Table:
    ticks = int(cargo("bench", "--quiet", "--bench", "simulation"))
    return [["Case", "Million ticks a second"], ["election, whole runs", f"{ticks / 1e6:.1f}"]]


TABLES: dict[str, Callable[[Call], Table]] = {
    "baseline": against_the_baseline,
    "sweeps": sweeps,
    "smcdel": against_smcdel,
    "research": research,
    "sizes": sizes,
    "engines": engines,
    "paper": paper,
    "rewritten": rewritten,
    "longer": longer,
    "simulation": simulation,
    "macro": lambda _: macro_cost.table(),
    "twins": lambda _: twins.table(COMMAND),
}


def markdown(table: Table) -> str:
    rows = [table[0], ["---", *["---:"] * (len(table[0]) - 1)], *table[1:]]
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def main() -> None:
    parts = [*TABLES, "plot"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", action="append", choices=parts, help="measure just this; may be repeated")
    parser.add_argument("--no-cudd", action="store_true", help="leave out the CUDD engine")
    parser.add_argument("--smcdel", type=Path, metavar="PROGRAM", help="a built program; see the page")
    call = parser.parse_args()
    if call.smcdel is None:
        if "smcdel" in (call.only or []):
            parser.error("--only smcdel needs --smcdel PROGRAM")
        parts.remove("smcdel")
    elif call.smcdel.is_file():
        call.smcdel = call.smcdel.resolve()
    else:
        parser.error(f"there is no program {call.smcdel}")
    cargo("build", "--release", "--package", "kbp-cli", *([] if call.no_cudd else ["--features", "cudd"]))
    for name in (part for part in parts if part in (call.only or parts)):
        if name == "plot":
            plot.draw(PAGE.with_suffix(".svg"))
            continue
        text = markdown(TABLES[name](call))
        print(text, flush=True)
        place = re.compile(rf"(<!-- {name} -->\n\n?)(?:\|.*\n)*")
        page = PAGE.read_text(encoding="utf-8")
        PAGE.write_text(place.sub(lambda found: found[1] + text, page), encoding="utf-8")


if __name__ == "__main__":
    main()
