"""Writes fixtures.json: what SciPy and statsmodels give for every test and interval in src/base/stats.

Run it with: python3 test/base/stats/make-fixtures.py
"""

import json
from pathlib import Path

import numpy as np
import scipy
import statsmodels
import statsmodels.api as sm
from scipy import integrate, optimize, stats
from statsmodels.stats.contingency_tables import mcnemar
from statsmodels.stats.multitest import multipletests
from statsmodels.stats.power import TTestPower
from statsmodels.stats.proportion import proportion_confint

random = np.random.default_rng(1)


def solves(sizes, rate, spread=0.25):
    return [random.binomial(1, np.clip(random.normal(rate, spread), 0, 1), size) for size in sizes]


def solve_differences(sizes, base, head):
    return [(b - a).tolist() for a, b in zip(solves(sizes, base), solves(sizes, head))]


def token_differences(sizes, shift):
    return [random.normal(random.normal(shift, 200), 400, size).round().tolist() for size in sizes]


def t_case(kind, clusters):
    units = [np.mean(each) for each in clusters] if len(clusters) >= 8 else np.concatenate(clusters)
    result = stats.ttest_1samp(units, 0)
    low, high = result.confidence_interval()
    return dict(kind=kind, clusters=clusters, difference=np.mean(units), p=result.pvalue, low=low, high=high)


def exact_lower_limit(wins, losses, pairs):
    """The 2.5% quantile of D * (2W - 1), integrated adaptively where src/base/stats sums over a grid."""
    differing = wins + losses
    positive = stats.binom.sf(wins - 1, differing, 0.5) <= 0.025
    a, b = (differing, pairs - differing + 1) if positive else (differing + 1, pairs - differing)
    share = (lambda q: 1.0) if b == 0 else stats.beta(a, b).ppf
    if wins == 0:
        return -share(0.975)
    won = stats.beta(wins, losses + 1)

    def excess(limit):
        return integrate.quad(lambda q: won.cdf((1 + limit / share(q)) / 2), 0, 1, epsabs=1e-6)[0] - 0.025

    return optimize.brentq(excess, -1, 1, xtol=1e-6)


def exact_case(wins, losses, pairs):
    p = mcnemar([[pairs - wins - losses, wins], [losses, 0]], exact=True).pvalue
    low, high = exact_lower_limit(wins, losses, pairs), -exact_lower_limit(losses, wins, pairs)
    return dict(wins=wins, losses=losses, pairs=pairs, p=p, low=low, high=high)


def unanimous_case(clusters, difference):
    """Clopper-Pearson bounds the share of unseen clusters that go the other way."""
    unseen = proportion_confint(0, clusters, method="beta")[1]
    p = stats.binomtest(clusters, clusters).pvalue if difference else 1
    low = difference * (1 - 2 * unseen) if difference else -unseen
    return dict(clusters=clusters, difference=difference, p=p, low=low)


def rate_case(clusters):
    clusters = [np.asarray(each).tolist() for each in clusters]
    values = np.concatenate(clusters).astype(float)
    value, general = values.mean(), len(clusters) >= 8
    if values.min() == values.max():
        size = len(clusters) if general else len(values)
    else:
        model = sm.OLS(values, np.ones(len(values)))
        variance = model.fit(cov_type="HC0").bse[0] ** 2
        if general:
            groups = np.repeat(range(len(clusters)), [len(each) for each in clusters])
            variance = max(variance, model.fit(cov_type="cluster", cov_kwds={"groups": groups}).bse[0] ** 2)
        size = value * (1 - value) / variance
    # The level at which the normal quantile equals Student's.
    alpha = 2 * stats.norm.sf(stats.t.ppf(0.975, len(clusters) - 1)) if general else 0.05
    low, high = proportion_confint(value * size, size, alpha, method="wilson")
    return dict(clusters=clusters, value=value, low=low, high=high)


def wilson_case(successes, trials):
    low, high = stats.binomtest(successes, trials).proportion_ci(method="wilson")
    return dict(clusters=[[1] * successes + [0] * (trials - successes)], value=successes / trials, low=low, high=high)


def exact_power(difference, pairs, alpha):
    losing = min(0.15, (1 - difference) / 2)
    wins, losses = np.array([(w, l) for w in range(pairs + 1) for l in range(pairs + 1 - w)]).T
    found = (wins > losses) & (2 * stats.binom.cdf(losses, wins + losses, 0.5) < alpha)
    counts = np.column_stack([wins, losses, pairs - wins - losses])[found]
    chances = [losing + difference, losing, max(0, 1 - 2 * losing - difference)]
    return stats.multinomial.pmf(counts, pairs, chances).sum()


def power_case(clusters, pairs, comparisons):
    alpha = 0.05 / comparisons
    detectable = optimize.brentq(lambda d: exact_power(d, pairs, alpha) - 0.8, 0.01, 0.99)
    if clusters >= 8:
        effect = TTestPower().solve_power(nobs=clusters, alpha=alpha, power=0.8)
        detectable = max(detectable, effect * np.sqrt(0.15**2 + 0.3 * clusters / pairs))
    return dict(clusters=clusters, pairs=pairs, comparisons=comparisons, detectable=detectable)


def pass_case(scenarios, k):
    value = np.mean([stats.hypergeom.pmf(k, len(each), sum(each), k) for each in scenarios])
    return dict(scenarios=[each.tolist() for each in scenarios], k=k, value=value)


uneven = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10]
fixtures = {
    "versions": {"scipy": scipy.__version__, "statsmodels": statsmodels.__version__},
    "t": [
        t_case("binary", solve_differences([3] * 8, 0.5, 0.5)),
        t_case("binary", solve_differences([10] * 24, 0.3, 0.55)),
        t_case("binary", solve_differences([2] * 30, 0.7, 0.4)),
        t_case("binary", solve_differences(uneven, 0.2, 0.6)),
        t_case("binary", solve_differences([8] * 60, 0.1, 0.9)),
        t_case("share", [random.uniform(-0.4, 0.6, size).round(2).tolist() for size in uneven]),
        t_case("count", token_differences([4] * 12, -900)),
        t_case("count", token_differences([5] * 3, 100)),
        t_case("count", token_differences([2], 0)),
    ],
    "exact": [
        exact_case(*counts)
        for counts in [(0, 0, 12), (1, 0, 1), (5, 0, 24), (6, 0, 6), (6, 0, 24), (8, 1, 24), (3, 3, 10), (2, 11, 40)]
        + [(7, 5, 12), (60, 35, 300), (400, 250, 5000)]
    ],
    "unanimous": [unanimous_case(*each) for each in [(8, 1), (8, 0.5), (24, 0.25), (8, 0), (30, 0)]],
    "rates": [wilson_case(*each) for each in [(0, 10), (1, 1), (24, 48), (7, 9), (999, 1000)]]
    + [rate_case(each) for each in [solves([4] * 8, 0.5), solves([10] * 24, 0.3), solves(uneven, 0.7)]]
    + [rate_case(each) for each in [solves([5] * 4, 0.5), [[0, 1]] * 9, [[0] * 3] * 12, [[1] * 3] * 8]]
    + [rate_case([random.beta(4, 1, size).round(2) for size in uneven])],
    "holm": [
        dict(ps=ps, adjusted=multipletests(ps, method="holm")[1].tolist())
        for ps in [[0.03], [0.04, 0.01, 0.03], [0.02, 0.02, 0.9, 0.6], (random.uniform(size=15) ** 4).tolist()]
    ],
    "power": [power_case(*each) for each in [(4, 24, 1), (7, 140, 1), (5, 60, 4), (8, 80, 1), (24, 96, 3)]],
    "passAll": [pass_case(solves([4, 4, 6, 9, 5], 0.7), k) for k in [1, 2, 4]],
}

sections = [
    f'"{name}": ' + (json.dumps(cases) if name == "versions" else "[\n" + ",\n".join(map(json.dumps, cases)) + "\n]")
    for name, cases in fixtures.items()
]
Path(__file__).with_name("fixtures.json").write_text("{\n" + ",\n".join(sections) + "\n}\n")
