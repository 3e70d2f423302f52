"""Writes docs/validation.md: python -m tests.benchmarks.validation"""

import sys
from pathlib import Path

from cusumgui import Cusum, NormalMean
from tests import oracles
from tests.benchmarks import diagnosis, spc
from tests.published import TABLES

WIDE = [(0.5, 5), (0.5, 30), (0.5, 40), (0.1, 50)]
NODES = (30, 100, 300)

PAGE = """\
# Validation

`python -m tests.benchmarks.validation` writes this page. It needs R with the `spc` package.

## Published tables

The published values are as the help pages of `spc` 0.7.2 quote them. "At" is the shift in standard
errors, the true sigma or the true mean count.

| Source | Chart | At | Published | cusumgui |
|---|---|---|---|---|
{published}

All agree to their printed digits but one. With a headstart and a shift of 3 the ARL is 1.3254,
printed as 1.32; Page's direct equation, solved apart from the product, gives 1.3254 too.

## Wide charts, beside R's spc

These are the in-control ARLs of a one-sided chart. The reference is Page's direct equation in
60-digit arithmetic, and `spc` is version {version}, whose default is 30 nodes.

| k | h | Reference | cusumgui | spc, 30 nodes | spc, 100 | spc, 300 |
|---|---|---|---|---|---|---|
{wide}

For usual charts `spc` is accurate. For wide ones its default has too few nodes, and it gives no
warning; raising its argument `r` cures that. What more nodes cannot cure is that its equation loses
one digit for each digit of the ARL, which matters only past about 1e10.

## Baselines with a known truth

`python -m tests.benchmarks.diagnosis` prints these three tables from seeded series, and needs no R.

The share of sound baselines that draw any finding, by their number of samples. The aim is at most
4%. Each figure is from 200 series, so it is good to about one point, and "All" to 0.6.

| Sound baseline | 10 | 30 | 300 | All |
|---|---|---|---|---|
{sound}

The share of 100 faulty baselines, of 40 and of 100 samples, whose first finding is the true cause,
or another. The rest draw none. A step comes halfway.

| The truth | Finding | 40: right | Another | 100: right | Another |
|---|---|---|---|---|---|
{faulty}

Of 100 simulated baselines of 25 samples, the share whose true ARL0 is below the stated range, above
it, and below the nominal ARL0 in spite of the limit that allows for the short baseline. Each should
be 10%, with a standard error of 3 points. Baselines with a finding have no range, and are left out.

| Chart | Below | Above | Short with the wider limit |
|---|---|---|---|
{ranges}

## Looking back

`python -m tests.benchmarks.changes 100 20 100` draws seeded series of 12 kinds (measurements,
variances, counts, rare counts and times, some rounded) and calls `find_changes`, at `alpha` = 0.01.

| Series, over all kinds | Number | Result |
|---|---|---|
| Steady, 20 samples | 1,200 | 0.5% show a change |
| Steady, 100 samples | 1,200 | 0.7% show a change |
| A plain step after 40 of 100 | 300 | 99% show just one; 95% of their 90% ranges hold its date |
"""


def published_rows():
    for table in TABLES:
        for i, (at, printed) in enumerate(table.values.items()):
            names = ["", ""] if i else [table.source, table.title]
            yield [*names, f"{at:g}", printed, f"{table.chart.arl(at):.8g}"]


def wide_rows():
    for k, h in WIDE:
        theirs = spc.run(f"out(sapply(c{NODES}, function(r) xcusum.arl({k}, {h}, 0, r = r)))")[0]
        ours = Cusum(NormalMean(0, 2 * k), h).evaluate().arl0
        truth = oracles.precise_arl(-k, h, nodes=2 * h + 20)
        yield [f"{value:.10g}" for value in (k, h, truth, ours, *theirs)]


def rows(cells):
    return "\n".join(f"| {' | '.join(row)} |" for row in cells)


def main():
    version = spc.run('out(unlist(packageVersion("spc")))')
    if version is None:
        sys.exit(spc.ABSENT)
    text = PAGE.format(
        published=rows(published_rows()),
        wide=rows(wide_rows()),
        **{name: diagnosis.table(name) for name in diagnosis.TABLES},
        version=".".join(f"{part:g}" for part in version[0]),
    )
    Path(__file__).parents[2].joinpath("docs", "validation.md").write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main()
