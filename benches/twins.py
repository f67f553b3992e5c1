#!/usr/bin/env python3
"""Compares models that use `Option` and structs with their twins in spare integers.

Each file in twins/ restates the one of its name in models/. The two must give the same counts and
verdicts. They are run by turns, and each figure is the least processor time of `kbp check`.
"""

import argparse
import json
import resource
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
CASES = [
    ("election", "clock", {"N": 5, "STEPS": 10}),
    ("election", "clock", {"N": 6, "STEPS": 12}),
    ("election", "recall", {"N": 4, "STEPS": 6}),
    ("election", "recall", {"N": 5, "STEPS": 6}),
    ("floodset", "clock", {"N": 8, "T": 7}),
    ("floodset", "clock", {"N": 6, "T": 3, "V": 3}),
    ("gossip", "clock", {"N": 4, "CALLS": 5}),
    ("gossip", "recall", {"N": 4, "CALLS": 4}),
    ("sequence", "recall", {"L": 4, "ROUNDS": 10}),
    ("sequence", "recall", {"L": 5, "ROUNDS": 12}),
]


def processor_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def check(command: Path, model: Path, flags: list[str]) -> tuple[float, object]:
    """The time that it takes, and what it finds."""
    before = processor_seconds()
    arguments = [str(command), "check", str(model), "--json", "--count-states", *flags]
    done = subprocess.run(arguments, capture_output=True, encoding="utf-8", check=False)
    if done.returncode not in (0, 1):
        raise SystemExit(done.stderr)
    report = json.loads(done.stdout)
    verdicts = [spec["holds"] for spec in report["specs"]]
    return processor_seconds() - before, (report["states"], verdicts)


def table(command: Path, repeats: int = 3) -> list[list[str]]:
    rows = [["Case", "Spare integers (s)", "`Option` and structs (s)", "Ratio"]]
    for name, view, params in CASES:
        flags = [f"--view={view}", *(f"--set={param}={value}" for param, value in params.items())]
        models = [ROOT / folder / f"{name}.kbp" for folder in ("models", "benches/twins")]
        rounds = [[check(command, model, flags) for model in models] for _ in range(repeats)]
        if rounds[0][0][1] != rounds[0][1][1]:
            raise SystemExit(f"the twins of {name} differ under {flags}")
        spare, typed = (min(pair[side][0] for pair in rounds) for side in (0, 1))
        case = ", ".join([name, view, *(f"{param} = {value}" for param, value in params.items())])
        rows.append([case, f"{spare:.2f}", f"{typed:.2f}", f"{typed / spare:.2f}"])
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--command", type=Path, default=ROOT / "target" / "release" / "kbp")
    parser.add_argument("--repeats", type=int, default=3)
    call = parser.parse_args()
    for row in table(call.command, call.repeats):
        print(f"| {' | '.join(row)} |")


if __name__ == "__main__":
    main()
