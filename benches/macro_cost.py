"""Measures what `kbp!` adds to `cargo check`, and the size of its expansion.

It checks a scratch crate that depends on kbp with cargo's default profile, as a user's would,
so the macro runs unoptimised. Incremental compilation is off, so each check does all the work.
"""

import os
import shutil
import subprocess

from measure import ROOT
from twins import processor_seconds

SCRATCH = ROOT / "target" / "macro-cost"
REPEATS = 5


def cargo(*arguments: str, **environment: str) -> str:
    environment = {**os.environ, "CARGO_INCREMENTAL": "0", **environment}
    done = subprocess.run(
        ["cargo", *arguments], cwd=SCRATCH, env=environment, capture_output=True, encoding="utf-8"
    )
    if done.returncode != 0:
        raise SystemExit(done.stderr)
    return done.stdout


def make_crate() -> None:
    (SCRATCH / "src").mkdir(parents=True, exist_ok=True)
    (SCRATCH / "Cargo.toml").write_text(
        '[package]\nname = "macro-cost"\nedition = "2024"\n\n'
        '[dependencies]\nkbp = { path = "../.." }\n\n[workspace]\n'
    )
    shutil.copy(ROOT / "Cargo.lock", SCRATCH)


def write(system: str | None) -> None:
    block = f"kbp::kbp! {{\n{system}}}\n" if system else ""
    (SCRATCH / "src" / "lib.rs").write_text(block, encoding="utf-8")


def check_seconds(system: str | None) -> float:
    """The least processor time of several checks, each after the source has changed."""
    best = float("inf")
    for _ in range(REPEATS):
        write(system)
        start = processor_seconds()
        cargo("check")
        best = min(best, processor_seconds() - start)
    return best


def expansion(system: str) -> str:
    write(system)
    # Printing an expansion is unstable; the variable allows it for the scratch crate alone.
    arguments = ["rustc", "--profile=check", "--", "-Zunpretty=expanded"]
    return cargo(*arguments, RUSTC_BOOTSTRAP="macro_cost")


def table() -> list[list[str]]:
    make_crate()
    paths = sorted((ROOT / "models").glob("*.kbp"))
    models = {path.stem: path.read_text(encoding="utf-8") for path in paths}
    for path in sorted((ROOT / "benches" / "twins").glob("*.kbp")):
        models[f"{path.stem}, with `Option`"] = path.read_text(encoding="utf-8")
    larger = models["muddy"].replace("param N = 4;", "param N = 100;")
    assert larger != models["muddy"], "models/muddy.kbp no longer declares `param N = 4;`"
    models["muddy, N = 100"] = larger

    empty = check_seconds(None)
    seconds = {name: check_seconds(system) for name, system in models.items()}
    rows = [
        [name, f"{seconds[name] - empty:.2f}", str(len(expansion(models[name]).split()))]
        for name in sorted(models)
    ]
    return [["Model", "Added to `cargo check` (s)", "Expansion (words)"], *rows]
