#!/usr/bin/env python3
"""Measures what `kbp!` adds to `cargo check`, and the size of its expansion.

Run it from anywhere: python3 benches/macro_cost.py

It checks a scratch crate that depends on kbp with cargo's default profile, as a user's would,
so the macro runs unoptimised. Incremental compilation is off, so each check does all the work.
"""

import os
import shutil
import subprocess
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SCRATCH = ROOT / "target" / "macro-cost"
REPEATS = 5


def cargo(*arguments, **environment):
    environment = {**os.environ, "CARGO_INCREMENTAL": "0", **environment}
    done = subprocess.run(
        ["cargo", *arguments], cwd=SCRATCH, env=environment, capture_output=True, encoding="utf-8"
    )
    if done.returncode != 0:
        raise SystemExit(done.stderr)
    return done.stdout


def make_crate():
    (SCRATCH / "src").mkdir(parents=True, exist_ok=True)
    (SCRATCH / "Cargo.toml").write_text(
        '[package]\nname = "macro-cost"\nedition = "2024"\n\n'
        '[dependencies]\nkbp = { path = "../.." }\n\n[workspace]\n'
    )
    shutil.copy(ROOT / "Cargo.lock", SCRATCH)


def write(system):
    block = f"kbp::kbp! {{\n{system}}}\n" if system else ""
    (SCRATCH / "src" / "lib.rs").write_text(block, encoding="utf-8")


def check_seconds(system):
    """The best of several checks, each after the source has changed."""
    best = float("inf")
    for _ in range(REPEATS):
        write(system)
        start = time.perf_counter()
        cargo("check")
        best = min(best, time.perf_counter() - start)
    return best


def expansion(system):
    write(system)
    # Printing an expansion is unstable; the variable allows it for the scratch crate alone.
    arguments = ["rustc", "--profile=check", "--", "-Zunpretty=expanded"]
    return cargo(*arguments, RUSTC_BOOTSTRAP="macro_cost")


def main():
    make_crate()
    paths = sorted((ROOT / "models").glob("*.kbp"))
    models = {path.stem: path.read_text(encoding="utf-8") for path in paths}
    larger = models["muddy"].replace("param N = 4;", "param N = 100;")
    assert larger != models["muddy"], "models/muddy.kbp no longer declares `param N = 4;`"
    models["muddy, N = 100"] = larger

    empty = check_seconds(None)
    seconds = {name: check_seconds(system) for name, system in models.items()}
    print(f"An empty crate takes {empty:.2f} s to check.\n")
    print("| Model | Added to `cargo check` (s) | Expansion (words) |")
    print("| --- | ---: | ---: |")
    for name in sorted(models):
        print(f"| {name} | {seconds[name] - empty:.2f} | {len(expansion(models[name]).split())} |")


if __name__ == "__main__":
    main()
