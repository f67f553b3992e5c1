"""Times the models in `twins/`, which use options and structs, against those in spare integers.

Each pair has the same states, so the ratio is what the richer types cost.
"""

from dataclasses import replace

from measure import ROOT, case, kbp

CASES = [
    case("sequence", L=3, ROUNDS=8),
    case("sequence", L=4, ROUNDS=10),
    case("sequence", L=5, ROUNDS=12),
    case("election", "clock", N=4, STEPS=8),
    case("election", "clock", N=5, STEPS=10),
    case("election", "clock", N=6, STEPS=12),
    case("election", "recall", N=4, STEPS=6),
    case("election", "recall", N=5, STEPS=6),
]


def main() -> None:
    print("| Case | Spare integers | Options and structs | Ratio |\n| --- | --- | --- | --- |")
    for plain in CASES:
        text = (ROOT / "benches" / "twins" / f"{plain.model}.kbp").read_text(encoding="utf-8")
        before, after = kbp(plain, "native"), kbp(replace(plain, text=text), "native")
        cells = [f"{cost.seconds:.2f} s" if cost else "a limit" for cost in (before, after)]
        ratio = f"{after.seconds / before.seconds:.2f}" if before and after else ""
        print(f"| {plain} | {' | '.join(cells)} | {ratio} |", flush=True)


if __name__ == "__main__":
    main()
