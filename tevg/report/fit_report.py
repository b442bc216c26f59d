"""The report of `fit`."""

from tevg.job import units
from tevg.job.units import Kind
from tevg.report.document import Block, Cell, Code, Column, Document, Paragraph, Table, figure
from tevg.report.formats import CsvRows
from tevg.report.words import assumptions
from tevg.studies.fit import Fit


def unit_labels(fit: Fit) -> dict[str, str]:
    feed = units.TOOTH_FEED if fit.tests.feed_per == "tooth" else units.FEED
    kinds: dict[str, Kind] = {"speed": units.SPEED, "feed": feed, "life": units.TIME}
    return {key: kind.label(fit.tests.system) for key, kind in kinds.items()}


def life_block(fit: Fit) -> str:
    # Rounding an exponent moves life by ln(speed) times as much, so exponents get more digits.
    return (
        "life:\n"
        f"  constant: {fit.constant:.5e}\n"
        f"  speed_exp: {round(fit.speed_exp, 5) + 0.0:.8g}\n"
        f"  feed_exp: {round(fit.feed_exp, 5) + 0.0:.8g}\n"
        f"  system: {fit.tests.system}\n"
        f"  feed_per: {fit.tests.feed_per}\n"
        f"scatter: {round(fit.scatter, 3):g}"
    )


def _estimates(fit: Fit) -> list[tuple[str, float, float, float]]:
    return [(key, getattr(fit, key), *ends) for key, ends in fit.ci95.items()]


def fit_document(fit: Fit) -> Document:
    labels = unit_labels(fit)
    estimates: list[list[Cell]] = [[key, *map(figure, values)] for key, *values in _estimates(fit)]
    ranges: list[list[Cell]] = [[key, *map(figure, ends), labels[key]] for key, ends in fit.ranges.items()]
    blocks: list[Block] = [
        Paragraph(
            f"Fitted to {len(fit.lives)} tests by least squares in logarithms; R^2 is {fit.r_squared:.3f}."
        ),
        Paragraph("Paste this into a tool. With scatter, the job also needs changeover.survival."),
        Code(life_block(fit)),
        Table(
            "Estimates", [Column(title) for title in ("key", "estimate", "95% low", "95% high")], estimates
        ),
        Table(
            "Range tested",
            [Column(title) for title in ("quantity", "from", "to", "unit")],
            ranges,
            "Keep the tool's speed and feed inside this range: outside it the law is a guess.",
        ),
    ]
    return Document("Life law", fit.tests.file, [*blocks, *assumptions(fit.warnings)])


def fit_rows(fit: Fit) -> CsvRows:
    others = {"r_squared": fit.r_squared, "points": len(fit.lives)}
    words = {"system": fit.tests.system, "feed_per": fit.tests.feed_per}
    return [
        ["key", "estimate", "ci95_low", "ci95_high"],
        *_estimates(fit),
        *([key, value, "", ""] for key, value in (others | words).items()),
    ]
