"""Runs the command and the baseline on one case, and measures them."""

import json
import os
import subprocess
import sys
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
COMMAND = ROOT / "target" / "release" / "kbp"
TIMEOUT_SECONDS = 120
MOST_MEBIBYTES = 4096
MOST_REPEATS = 5
# A case is not repeated once it has taken this long in all.
ENOUGH_SECONDS = 3.0


@dataclass(frozen=True)
class Case:
    model: str
    view: str | None = None
    spec: str | None = None
    params: tuple[tuple[str, int], ...] = ()
    # Another way of writing the model.
    text: str | None = field(default=None, repr=False)

    def source(self) -> str:
        return self.text or (ROOT / "models" / f"{self.model}.kbp").read_text(encoding="utf-8")

    def settings(self) -> list[str]:
        view = [f"--view={self.view}"] if self.view else []
        return view + [f"--set={name}={value}" for name, value in self.params]

    def __str__(self) -> str:
        params = [f"{name} = {value}" for name, value in self.params]
        return ", ".join([self.model, *filter(None, [self.view]), *params])


def case(model: str, view: str | None = None, spec: str | None = None, **params: int) -> Case:
    return Case(model, view, spec, tuple(params.items()))


@dataclass(frozen=True, order=True)
class Cost:
    seconds: float
    mebibytes: int


def spawn(arguments: list[str], text: str = "") -> tuple[int, str, Cost]:
    """The exit status, the output, and the processor time and memory of the whole process."""
    process = subprocess.Popen(arguments, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    assert process.stdin and process.stdout
    with process.stdin:
        process.stdin.write(text.encode())
    output = process.stdout.read().decode()
    _, status, usage = os.wait4(process.pid, 0)
    seconds = usage.ru_utime + usage.ru_stime
    process.returncode = os.waitstatus_to_exitcode(status)
    unit = 1 << 20 if sys.platform == "darwin" else 1 << 10
    return process.returncode, output, Cost(seconds, usage.ru_maxrss // unit)


def is_enough(costs: list[Cost]) -> bool:
    return len(costs) >= MOST_REPEATS or sum(cost.seconds for cost in costs) > ENOUGH_SECONDS


@cache
def kbp(subject: Case, engine: str = "native") -> Cost | None:
    """The best of a few runs of `kbp check`, or `None` if it reaches a limit."""
    arguments = [str(COMMAND), "check", "-", "--json", f"--engine={engine}", *subject.settings()]
    arguments += [f"--timeout={TIMEOUT_SECONDS}", f"--max-memory={MOST_MEBIBYTES}"]
    arguments += [f"--spec={subject.spec}"] if subject.spec else []
    costs: list[Cost] = []
    while not is_enough(costs):
        status, _, cost = spawn(arguments, subject.source())
        if status == 3:
            return None
        if status not in (0, 1):
            raise SystemExit(f"kbp check gave exit status {status} on {subject}")
        costs.append(cost)
    return min(costs)


@cache
def baseline(subject: Case) -> Cost:
    """The best of a few runs of the baseline, by its own count of seconds."""
    arguments = [sys.executable, str(ROOT / "benches" / "baseline.py"), subject.model]
    costs: list[Cost] = []
    spent: list[Cost] = []
    while not is_enough(spent):
        status, output, cost = spawn(arguments + subject.settings())
        if status != 0:
            raise SystemExit("the baseline failed; it needs `pip install dd`")
        spent.append(cost)
        costs.append(Cost(json.loads(output)["seconds"], cost.mebibytes))
    return min(costs)


def smcdel(program: Path, children: int) -> Cost:
    """The best of a few runs of a program that prints how often "nobody knows" is announced."""
    costs: list[Cost] = []
    while not is_enough(costs):
        status, output, cost = spawn([str(program), str(children)])
        if status != 0 or output.strip() != str(children - 1):
            raise SystemExit(f"`{program} {children}` should print {children - 1}, not {output!r}")
        costs.append(cost)
    return min(costs)
