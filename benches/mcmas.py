#!/usr/bin/env python3
"""Times `kbp check` beside MCMAS on every ISPL file in a folder, and compares their verdicts.

    cargo build --release --package kbp-cli
    benches/mcmas.py path/to/mcmas path/to/models

Each time is the best of a few runs of the whole process. It prints a table in Markdown, and its
exit status is 1 if the two disagree on a formula, or if kbp reports an error.
"""

import argparse
import json
import re
import subprocess
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from measure import COMMAND, ENOUGH_SECONDS, MOST_REPEATS, TIMEOUT_SECONDS

# For each formula that was decided, by its number from 1: whether it holds.
Verdicts = dict[int, bool]


@dataclass(frozen=True)
class Answer:
    seconds: float
    # `None` if the checker gave an error.
    verdicts: Verdicts | None


def kbp_verdicts(output: str) -> Verdicts | None:
    if not output:
        return None
    return {int(spec["name"].removeprefix("formula_")): spec["holds"] for spec in json.loads(output)["specs"]}


def mcmas_verdicts(output: str) -> Verdicts | None:
    found = re.findall(r"Formula number (\d+): .* is (TRUE|FALSE) in the model", output)
    return {int(number): truth == "TRUE" for number, truth in found} or None


def answer(arguments: list[str | Path], read: Callable[[str], Verdicts | None], limit: float) -> Answer | None:
    """The best of a few runs, or `None` if the first passes the limit."""
    answers: list[Answer] = []
    # MCMAS may leave files in the folder that it runs in.
    with tempfile.TemporaryDirectory() as folder:
        while len(answers) < MOST_REPEATS and sum(each.seconds for each in answers) < ENOUGH_SECONDS:
            started = time.perf_counter()
            try:
                done = subprocess.run(arguments, cwd=folder, capture_output=True, timeout=limit, check=False)
            except subprocess.TimeoutExpired:
                break
            answers.append(Answer(time.perf_counter() - started, read(done.stdout.decode(errors="replace"))))
    return min(answers, key=lambda each: each.seconds, default=None)


def cell(of: Answer | None, limit: float) -> str:
    if of is None:
        return f"over {limit:g} s"
    return "error" if of.verdicts is None else f"{of.seconds:.3g} s"


def comparison(ours: Answer | None, theirs: Answer | None, limit: float) -> tuple[str, str, bool]:
    """How many times faster kbp is, what the verdicts have in common, and whether all is well."""
    if ours is None or ours.verdicts is None:
        return "", "", ours is None
    if theirs is None:
        return f"over {limit / ours.seconds:.3g}", "", True
    if theirs.verdicts is None:
        return "", "", True
    both = ours.verdicts.keys() & theirs.verdicts.keys()
    different = sorted(number for number in both if ours.verdicts[number] != theirs.verdicts[number])
    agreement = f"differ on {different}" if different else f"{len(both)} of {len(theirs.verdicts)} alike"
    return f"{theirs.seconds / ours.seconds:.3g}", agreement, not different


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("mcmas", type=Path, help="a built MCMAS")
    parser.add_argument("models", type=Path, help="a folder of .ispl files")
    parser.add_argument("--kbp", type=Path, default=COMMAND, help="the kbp command")
    parser.add_argument("--timeout", type=float, default=TIMEOUT_SECONDS, metavar="SECONDS", help="for each run")
    asked = parser.parse_args()
    for program in (asked.mcmas, asked.kbp):
        if not program.is_file():
            parser.error(f"there is no program {program}")
    files = sorted(file for file in asked.models.resolve().rglob("*") if file.suffix.lower() == ".ispl")
    if not files:
        parser.error(f"there is no .ispl file in {asked.models}")

    print("| Model | MCMAS | kbp | Times faster | Verdicts |\n| --- | ---: | ---: | ---: | --- |")
    all_is_well = True
    for file in files:
        theirs = answer([asked.mcmas.resolve(), file], mcmas_verdicts, asked.timeout)
        ours = answer([asked.kbp.resolve(), "check", file, "--json"], kbp_verdicts, asked.timeout)
        ratio, agreement, is_well = comparison(ours, theirs, asked.timeout)
        all_is_well &= is_well
        cells = [f"`{file.stem}`", cell(theirs, asked.timeout), cell(ours, asked.timeout), ratio, agreement]
        print(f"| {' | '.join(cells)} |", flush=True)
    return int(not all_is_well)


if __name__ == "__main__":
    raise SystemExit(main())
