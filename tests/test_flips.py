"""The flip samplers against eqs. 115 and 116, evaluated to 60 digits, and a direct simulation."""

import decimal

import numba
import numpy as np
import pytest
from scipy.stats import ks_2samp

from radtorque.dynamics import flips

RATIOS = 10.0 ** np.arange(-12, 13)


def papers_values(ratio):
    """f_same, P_same and P0."""
    with decimal.localcontext(prec=60):
        x = decimal.Decimal(ratio)
        decayed = (-2 * x).exp()
        return (1 + (1 - decayed) / (2 * x)) / 2, (1 + decayed) / 2, (-x).exp()


@numba.njit
def sample(ratio, exact, count, random):
    draws = np.empty((2, count))
    for n in range(count):
        draws[0, n], draws[1, n] = flips.draw(ratio, exact, random)
    return draws


@pytest.mark.parametrize("ratio", [*RATIOS, 9.9e-4, 39.0])
def test_the_branches_have_the_papers_means(ratio):
    same_share, same_end, never = papers_values(ratio)
    none, even, odd, share = flips.branches(ratio)
    assert none + even + odd == pytest.approx(1, rel=1e-14)
    assert none == pytest.approx(float(never), abs=1e-16)
    assert odd == pytest.approx(float(1 - same_end), rel=1e-12, abs=0)
    assert (even + odd) * (1 - share) == pytest.approx(float(1 - same_share), rel=5e-12, abs=0)


@pytest.mark.parametrize("ratio", RATIOS)
@pytest.mark.parametrize("exact", [False, True])
def test_draws_have_the_papers_means(ratio, exact):
    count = 200_000
    shares, flipped = sample(ratio, exact, count, np.random.default_rng(1))
    same_share, same_end, _ = map(float, papers_values(ratio))
    assert shares.mean() == pytest.approx(
        same_share, abs=4 * shares.std() / count**0.5 + min(ratio, 1 / ratio, 3 / count) + 1e-12
    )
    assert 1 - flipped.mean() == pytest.approx(
        same_end, abs=4 * np.sqrt(same_end * (1 - same_end) / count) + 1e-12
    )


@pytest.mark.parametrize("ratio", [0.3, 2.0, 25.0])
def test_the_exact_sampler_matches_flips_one_by_one(ratio):
    random, count = np.random.default_rng(2), 30_000
    times = np.minimum(np.cumsum(random.exponential(1 / ratio, (count, 100)), axis=1), 1)
    simulated, odd = np.diff(times, prepend=0)[:, ::2].sum(axis=1), (times < 1).sum(axis=1) % 2
    shares, flipped = sample(ratio, True, count, random)
    for parity in (0, 1):
        assert (
            ks_2samp(shares[flipped == parity], simulated[odd == parity], method="asymp").pvalue
            > 1e-3
        )
    assert ks_2samp(sample(ratio, False, count, random)[0], simulated, method="asymp").pvalue < 1e-9
