#!/usr/bin/env python3
"""Measures kbp beside the baseline, and writes the tables and the plot of docs/performance.md.

It needs `pip install dd matplotlib`, and for CUDD make, a C compiler and libclang.
"""

import argparse
import re
import subprocess
from collections.abc import Callable
from dataclasses import replace

import macro_cost
import plot
import rewrite
from measure import ROOT, Case, Cost, baseline, case, kbp
from paper import SERIES

PAGE = ROOT / "docs" / "performance.md"
SHUFFLES = 3
Table = list[list[str]]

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


def against_the_baseline(engines: list[str]) -> Table:
    table = [["Case", "Baseline", *(title for engine in engines for title in (engine, "Ratio"))]]
    larger = replace(MUDDY_CLOCK, params=(("N", 40),))
    for subject in [MUDDY_CLOCK, larger, ELECTION_CLOCK, FLOODSET, *UNDER_RECALL]:
        by_hand = baseline(replace(subject, spec=None))
        costs = [kbp(subject, engine) for engine in engines]
        cells = [cell for cost in costs for cell in (both(cost), ratio(cost, by_hand))]
        table.append([str(subject), both(by_hand), *cells])
    return table


def sizes(engines: list[str]) -> Table:
    cases = [
        case("muddy", "recall", "all_know_in_the_end", N=40),
        case("muddy_recall", "recall", "all_know_in_the_end", N=40),
        case("election", "recall", "never_too_low", STEPS=100),
        case("election", "clock", "never_too_low", N=8, STEPS=16),
        case("floodset", "recall", N=7, T=4),
        case("dining", N=160),
        case("sum_product", MAX=100),
        *map(case, ["dining", "election", "floodset", "muddy", "muddy_recall", "robot"]),
    ]
    return [["Case", *engines]] + [[str(it), *(both(kbp(it, engine)) for engine in engines)] for it in cases]


def paper(engines: list[str]) -> Table:
    table = [["Case", "MCK (s)", *(f"{engine} (s)" for engine in engines)]]
    for series in SERIES:
        for size, mck in series.mck_seconds.items():
            costs = [seconds(kbp(series.at(size), engine)) for engine in engines]
            table.append([str(series.at(size)), f"{mck:,.2f}" if mck else "over 36,000", *costs])
    return table


def rewritten(engines: list[str]) -> Table:
    table = [["Case", "As written (s)", f"Shuffled, worst of {SHUFFLES}", "Separate agents"]]
    for subject in [MUDDY_CLOCK, ELECTION_CLOCK, FLOODSET, *UNDER_RECALL, case("dining", N=160)]:
        def cost(text: str, subject: Case = subject) -> Cost | None:
            return kbp(replace(subject, text=text), engines[0])

        # Measured afresh, so that the machine is as busy as for the others.
        plain = cost(subject.source())
        shuffles = [cost(rewrite.shuffled(subject.source(), seed)) for seed in range(SHUFFLES)]
        worst = max(filter(None, shuffles)) if all(shuffles) else None
        apart = cost(rewrite.separated(subject.source(), dict(subject.params)["N"]))
        table.append([str(subject), seconds(plain), ratio(worst, plain), ratio(apart, plain)])
    return table


def longer(engines: list[str]) -> Table:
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
        before, after = kbp(short, engines[0]), kbp(long, engines[0])
        table.append([str(short), seconds(before), seconds(after), ratio(after, before)])
    return table


def cargo(*arguments: str) -> str:
    return subprocess.run(["cargo", *arguments], cwd=ROOT, stdout=subprocess.PIPE, text=True, check=True).stdout


def simulation(_: list[str]) -> Table:
    ticks = int(cargo("bench", "--quiet", "--bench", "simulation"))
    return [["Case", "Million ticks a second"], ["election, whole runs", f"{ticks / 1e6:.1f}"]]


TABLES: dict[str, Callable[[list[str]], Table]] = {
    "baseline": against_the_baseline,
    "sizes": sizes,
    "paper": paper,
    "rewritten": rewritten,
    "longer": longer,
    "simulation": simulation,
    "macro": lambda _: macro_cost.table(),
}


def markdown(table: Table) -> str:
    rows = [table[0], ["---", *["---:"] * (len(table[0]) - 1)], *table[1:]]
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def main() -> None:
    parts = [*TABLES, "plot"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", action="append", choices=parts, help="measure just this; may be repeated")
    parser.add_argument("--no-cudd", action="store_true", help="leave out the CUDD engine")
    call = parser.parse_args()
    engines = ["oxidd"] if call.no_cudd else ["oxidd", "cudd"]
    cargo("build", "--release", "--package", "kbp-cli", *([] if call.no_cudd else ["--features", "cudd"]))
    for name in (part for part in parts if part in (call.only or parts)):
        if name == "plot":
            plot.draw(engines, PAGE.with_suffix(".svg"))
            continue
        text = markdown(TABLES[name](engines))
        print(text, flush=True)
        place = re.compile(rf"(<!-- {name} -->\n\n?)(?:\|.*\n)*")
        page = PAGE.read_text(encoding="utf-8")
        PAGE.write_text(place.sub(lambda found: found[1] + text, page), encoding="utf-8")


if __name__ == "__main__":
    main()
