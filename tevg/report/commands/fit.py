"""The report of `fit`."""

from collections.abc import Iterator
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal

from tevg.fit.law import KINDS, Fit, Fits
from tevg.model.tool_laws import TYPICAL_EXPONENTS
from tevg.report.document import Block, Bullets, Cell, Code, Column, Document, Listing, Paragraph, figure
from tevg.report.formats.plain import CsvRows
from tevg.report.words import assumptions
from tevg.text import quantities
from tevg.text.errors import printable, quote


def unit_labels(fit: Fit) -> dict[str, str]:
    kinds = KINDS | ({"feed": quantities.TOOTH_FEED} if fit.tests.feed_per == "tooth" else {})
    return {key: kind.label(fit.tests.system) for key, kind in kinds.items()} | {"life": fit.tests.life_unit}


def _tested(fit: Fit) -> Iterator[str]:
    """The ends are rounded outwards, so that a plan at a tested setting is inside."""

    def rounded(value: float, rounding: str) -> str:
        return f"{Context(prec=6, rounding=rounding).normalize(Decimal(f'{value:.12g}')):f}"

    spans = [
        f"{key}: [{rounded(low, ROUND_FLOOR)}, {rounded(high, ROUND_CEILING)}]"
        for key, (low, high) in fit.ranges.items()
        if key in ("speed", "feed")
    ]
    if spans:
        yield f"tested: {{{', '.join(spans)}}}"


def _general_law(fit: Fit) -> Iterator[str]:
    at_depth = f"  # at a depth of {fit.depth:.4g} {unit_labels(fit)['depth']}" if fit.depth else ""
    yield f"constant: {fit.constant_at_depth:.5e}{at_depth}"
    # Rounding an exponent moves life by ln(speed) times as much, so exponents get more digits.
    for key in ("speed", "feed"):
        if key in fit.exponents:
            yield f"{key}_exp: {round(fit.exponents[key], 5) + 0.0:.8g}"


def _reference_law(fit: Fit) -> Iterator[str]:
    yield "law: reference"
    if fit.tests.life_unit == "parts":
        # Three decimals would be taken for thousands.
        yield f"parts: {fit.constant:.{1 if fit.constant >= 100 else 2 if fit.constant >= 1 else 4}f}"
    else:
        yield f"minutes: {fit.constant * quantities.TIME.factors[fit.tests.life_unit]:.5g}"
    for key in ("rpm" if "rpm" in fit.settings else "speed", "feed"):
        if key in fit.settings:
            yield f"{key}: {fit.settings[key][0]:.6g}"
        else:
            yield f"# {key}: fill in the one at which these lives were seen, in {unit_labels(fit)[key]}"
    typical = [n for n, _ in TYPICAL_EXPONENTS.values()]
    yield f"n: [{min(typical):g}, {max(typical):g}]  # not fitted: from HSS to ceramic; narrow it if you can"


def life_block(fit: Fit) -> str:
    law = [
        *(_general_law(fit) if fit.exponents else _reference_law(fit)),
        f"system: {fit.tests.system}",
        *([f"feed_per: {fit.tests.feed_per}"] if "feed" in fit.settings else []),
        *_tested(fit),
    ]
    scatter = [] if fit.scatter is None else [f"scatter: {round(fit.scatter, 3):g}"]
    return "\n".join(["life:", *(f"  {line}" for line in law), *scatter])


def _estimates(fit: Fit) -> list[tuple[str, float, tuple[float, ...]]]:
    values = {"constant" if fit.exponents else "median": fit.constant}
    values |= {f"{key}_exp": value for key, value in fit.exponents.items()}
    values |= {} if fit.scatter is None else {"scatter": fit.scatter}
    return [(key, value, fit.ci95.get(key, ())) for key, value in values.items()]


def _summary(fit: Fit) -> str:
    count, cut_short = len(fit.lives), int(fit.cut_short.sum())
    of_which = f", {cut_short} of them cut short," if cut_short else ""
    if not fit.exponents:
        median = f"{figure(fit.constant)} {fit.tests.life_unit}"
        return f"The median of {count} lives at one setting{of_which} is {median}."
    if fit.scatter is None:
        text = f"Fitted to {count} tests{of_which} exactly, so there is no scatter."
    elif cut_short:
        text = f"Fitted to {count} tests{of_which} by maximum likelihood."
    else:
        text = f"Fitted to {count} tests by least squares in logarithms; R^2 is {fit.r_squared:.3f}."
    if taylor := fit.taylor:
        y, f = (f", y = {taylor['y']:.3f}", " f^y") if "feed" in fit.exponents else ("", "")
        c = figure(taylor["c"], 3)
        text += f" In Taylor's form, v T^n{f} = c, it has n = {taylor['n']:.3f}{y}, c = {c}."
    return text


def _fit_blocks(fit: Fit) -> list[Block]:
    labels = unit_labels(fit)
    estimates: list[list[Cell]] = [
        [key, *map(figure, (value, *ends))] for key, value, ends in _estimates(fit)
    ]
    titles = ("key", "estimate", *(("95% low", "95% high") if fit.ci95 else ()))
    ranges: list[list[Cell]] = [[key, *map(figure, ends), labels[key]] for key, ends in fit.ranges.items()]
    survival = " With scatter, the job also needs changeover.survival." if fit.scatter is not None else ""
    depth = f"This constant is for a depth of 1 {labels['depth']}; the one to paste is not."
    note = "" if fit.depth in (None, 1) else depth
    range_columns = [Column(title) for title in ("quantity", "from", "to", "unit")]
    keep_inside = "Keep the tool's speed and feed inside this range: outside it the law is a guess."
    return [
        Paragraph(_summary(fit)),
        Paragraph(f"Paste this into a tool.{survival}"),
        Code(life_block(fit)),
        Listing("Estimates", [Column(title) for title in titles], estimates, note),
        Listing("Range tested", range_columns, ranges, keep_inside if fit.exponents else ""),
    ]


def _what_was_read(fits: Fits) -> str:
    sheet = f"On the sheet {quote(fits.table.sheet)}, read" if fits.table.sheet else "Read"
    columns = ", ".join(f"{quote(header)} as {role}" for role, header in fits.table.columns)
    cut_short = [each for fit in fits.fits for each in fit.tests.cut_short]
    count, short = len(cut_short), sum(cut_short)
    were = "was" if short == 1 else "were"
    return f"{sheet} {columns}. Of {count} lives, {count - short} ended and {short} {were} cut short."


def fit_document(fits: Fits) -> Document:
    blocks: list[Block] = [Paragraph(_what_was_read(fits))]
    for fit in fits.fits:
        if fits.table.by:
            blocks.append(Paragraph(fits.title_of(fit), "good"))
        blocks += _fit_blocks(fit)
    if left_out := [warning.message for warning in fits.warnings if warning.code == "not-fitted"]:
        blocks.append(Bullets("Not fitted", left_out))
    return Document("Life law", fits.table.file, [*blocks, *assumptions(fits.warnings)])


def _rows(fit: Fit) -> Iterator[list[object]]:
    for key, value, ends in _estimates(fit):
        yield [key, value, *(ends or ("", ""))]
    data = fit.to_dict()
    for key in ("r_squared", "points", "system", "feed_per", "censored", "life_unit"):
        yield [key, data[key], "", ""]


def fit_rows(fits: Fits) -> CsvRows:
    yield [*(["group"] if fits.table.by else []), "key", "estimate", "ci95_low", "ci95_high"]
    for fit in fits.fits:
        group = [printable(fit.tests.group)] if fits.table.by else []
        yield from ([*group, *row] for row in _rows(fit))
