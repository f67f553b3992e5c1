"""The cases of the paper's Tables 1 and 2, with the seconds that MCK took on 2013 hardware."""

from dataclasses import dataclass

from measure import Case, case


@dataclass(frozen=True)
class Series:
    title: str
    model: str
    view: str
    spec: str
    param: str
    # `None` where MCK gave no answer in ten hours.
    mck_seconds: dict[int, float | None]
    # Larger sizes for the plot: those that the baseline runs too, and those beyond it.
    larger: tuple[int, ...]
    largest: tuple[int, ...]

    def at(self, size: int) -> Case:
        return case(self.model, self.view, self.spec, **{self.param: size})

    def baseline_at(self, size: int) -> Case:
        """The baseline has only one model of the muddy children."""
        return case(self.model.removesuffix("_recall"), self.view, **{self.param: size})


def cells(first: int, *seconds: float | None) -> dict[int, float | None]:
    return dict(enumerate(seconds, first))


SERIES = [
    Series(
        "Muddy children, clock", "muddy", "clock", "all_know_in_the_end", "N",
        cells(4, 0.32, 0.88, 2.03, 6.32, 9.09, 20.23, 57.30), (20, 30, 40), (),
    ),
    Series(
        "Muddy children, recall", "muddy_recall", "recall", "all_know_in_the_end", "N",
        cells(4, 1.14, 5.96, 13.13, 58.92, 96.12, 484.22, 1239.60), (15, 20), (30, 40),
    ),
    Series(
        "Election of 3, clock", "election", "clock", "never_too_low", "STEPS",
        cells(2, 2.35, 4.42, 8.58, 9.95, 21.42, 29.56, 28.39, 33.92, 35.58), (30, 100), (),
    ),
    Series(
        "Election of 3, recall", "election", "recall", "never_too_low", "STEPS",
        cells(2, 11.26, 10.43, 63.01, 170.16, 1607.82, 5971.44, 26624.59, None, None), (20, 30), (50, 100),
    ),
]
