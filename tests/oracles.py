"""Answers by routes that share no code with the product."""

import math
from fractions import Fraction

import mpmath
import numpy as np
from scipy import stats


def page_chain(drift, h, start=0.0, nodes=120):
    """Page's direct equation for normal steps: the matrix, with 0 as state 0, and the first row."""
    x, w = np.polynomial.legendre.leggauss(nodes)
    x, w = (x + 1) * h / 2, w * h / 2
    origins = np.concatenate([[start, 0.0], x])[:, None] + drift
    rows = np.hstack([stats.norm.cdf(-origins), stats.norm.pdf(x - origins) * w])
    return rows[1:], rows[0]


def chain_arls(matrix):
    return np.linalg.solve(np.eye(len(matrix)) - matrix, np.ones(len(matrix)))


def chain_arl(matrix, first):
    return 1 + first @ chain_arls(matrix)


def chain_survival(matrix, first, count):
    """The chance of no alarm by samples 1 to `count`."""
    masses, state = [], first
    for _ in range(count):
        masses.append(state.sum())
        state = state @ matrix
    return np.array(masses)


def chain_delay(before, after, change_at):
    """From two (matrix, first) pairs on the same states, for a change after sample 1."""
    state = before[1]
    for _ in range(change_at - 2):
        state = state @ before[0]
        state /= state.sum()
    return state @ chain_arls(after[0]) / state.sum()


def page_arl(drift, h, start=0.0):
    return chain_arl(*page_chain(drift, h, start))


def precise_arl(drift, h, nodes=48):
    """Page's direct equation in 60 digits. Each row is made to lose exactly its chance of alarm."""
    with mpmath.workdps(60):
        x, w = mpmath.gauss_quadrature(nodes, "legendre")
        x, w = [(v + 1) * h / 2 for v in x], [v * h / 2 for v in w]
        system = mpmath.eye(nodes + 1)
        for i, origin in enumerate([0, *x]):
            row = [mpmath.npdf(y - origin - drift) * v for y, v in zip(x, w, strict=True)]
            row.insert(0, mpmath.ncdf(-origin - drift))
            row[i] += mpmath.ncdf(h - origin - drift) - mpmath.fsum(row)
            for j, entry in enumerate(row):
                system[i, j] -= entry
        return float(mpmath.lu_solve(system, mpmath.ones(nodes + 1, 1))[0])


def exponential_arl(mean, k, h, start=0.0):
    """The upper chart on exponential samples, in closed form.

    In units of the mean, g = L − L(0) solves g′(x) = g(x) − 1 − g(x − k), and L(h + k) = 1.
    """
    with mpmath.workdps(400):
        k, h, start = (mpmath.mpf(x) / mean for x in (k, h, start))

        def g(x):
            gaps = enumerate(x - j * k for j in range(int(x / k) + 1))
            return mpmath.fsum(
                1 - mpmath.exp(u) * mpmath.fsum((-u) ** i / math.factorial(i) for i in range(j + 1))
                for j, u in gaps
            )

        return float(1 - g(h + k) + g(start))


def count_chain(distribution, sides):
    """The exact chain of CUSUMs on counts. Each side is (sign, k, h, headstart) as decimal text."""
    sides = [(sign, *map(Fraction, rest)) for sign, *rest in sides]
    top = math.ceil(max(k + h for _, k, h, _ in sides)) + 1
    chances = [*distribution.pmf(range(top)), distribution.sf(top - 1)]
    states = [tuple(start for *_, start in sides)]
    index, entries = {states[0]: 0}, []
    for i, state in enumerate(states):
        for count, chance in enumerate(chances):
            after = tuple(
                max(0, s + sign * (count - k))
                for s, (sign, k, _, _) in zip(state, sides, strict=True)
            )
            if all(s < h for s, (_, _, h, _) in zip(after, sides, strict=True)):
                if after not in index:
                    index[after] = len(states)
                    states.append(after)
                entries.append((i, index[after], chance))
    matrix = np.zeros((len(states), len(states)))
    for i, j, chance in entries:
        matrix[i, j] += chance
    return matrix, matrix[0]


def simulated_runs(draw, sides, runs, seed, change=None):
    """Run lengths of CUSUMs on the same samples. Each side is (sign, centre, h, headstart).

    `change` is (sample, draw): from that sample on, the other `draw` is used.
    """
    rng = np.random.default_rng(seed)
    sign, centre, h, start = np.array(sides, dtype=float).T[:, :, None]
    state, lengths, n = np.repeat(start, runs, axis=1), [], 0
    while state.size:
        n += 1
        source = change[1] if change and n >= change[0] else draw
        state = np.maximum(0, state + sign * (source(rng, state.shape[1]) - centre))
        alarmed = (state >= h - 1e-9).any(axis=0)
        lengths += [n] * alarmed.sum()
        state = state[:, ~alarmed]
    return np.array(lengths)


def agrees(value, samples, sigmas=4):
    """Whether a computed mean lies within the sampling error of these samples' mean."""
    return abs(value - np.mean(samples)) <= sigmas * np.std(samples) / math.sqrt(len(samples))
