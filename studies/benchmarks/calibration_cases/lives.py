"""Test hours, lives, stored items, accelerated tests and modes of failure.

The default prior on age is centred on the data, so here its centre is fixed beforehand.
"""

from dataclasses import replace

import numpy as np
from numpy.random import Generator
from scipy import special

from calibration_cases import Case
from rambayes import Lives, life_model, mtbf_model
from rambayes.reliability.life.distributions import Competing
from rambayes.reliability.life.fitting import Assumed
from rambayes.reliability.life.model import build, build_modes, drawn_by_mode
from rambayes.reliability.life.stress import accelerated
from rambayes.results import Floats
from rambayes.sampling.families import LogNormal, Normal
from rambayes.sampling.priors import Priors
from rambayes.sampling.trace import Trace

Z = special.ndtri(0.95)
SHAPE_SD = 1.1


def hours(rng: Generator) -> Case:
    mtbf = 1500 / rng.gamma(2)
    failures = int(rng.poisson(5000 / mtbf))
    model = mtbf_model(hours=5000, failures=failures, prior_failures=2, prior_hours=1500)
    return Case(model, {"mtbf": mtbf})


def suspended(rng: Generator) -> Case:
    """Weibull lives, half of them recorded from a later age, and each watched for its own time."""
    shape, b10 = rng.lognormal(np.log(2), SHAPE_SD), rng.lognormal(np.log(1000), 0.7)
    scale = b10 / (-np.log(0.9)) ** (1 / shape)
    entry = rng.uniform(0, 200, 30) * (np.arange(30) % 2)
    life = scale * ((entry / scale) ** shape + rng.exponential(size=30)) ** (1 / shape)
    end = entry + rng.uniform(500, 4000, 30)
    life = np.maximum(life, entry)  # rounding
    lives = Lives.of(np.minimum(life, end), np.where(life < end, life, np.inf), entry=entry)
    priors = {"shape": LogNormal(2, SHAPE_SD, label=""), "b10": LogNormal(1000, 0.7, label="")}
    model = build(lives, Assumed(distribution="weibull"), Priors(priors))
    return Case(model, {"shape": shape, "b10": b10})


def inspected(rng: Generator) -> Case:
    """Lognormal lives, seen only at five inspections, with a stated range for the mean life."""
    shape, mean = rng.lognormal(np.log(0.8), SHAPE_SD), rng.lognormal(np.log(1000), np.log(3) / Z)
    edges = np.array([0, 100, 250, 500, 1000, 2000, np.inf])
    counts = np.histogram(rng.lognormal(np.log(mean) - shape**2 / 2, shape, 40), edges)[0]
    lives = Lives.of(edges[:-1], edges[1:], count=counts)
    model = life_model(lives, distribution="lognormal", prior_range={"mtbf": (1000 / 3, 3000)})
    return Case(model, {"shape": shape, "mtbf": mean})


def stored(rng: Generator) -> Case:
    """Weibull ageing and duds, with forty tests at each of six ages."""
    shape, duds = rng.lognormal(np.log(2), SHAPE_SD), rng.beta(1, 9)
    ends = np.log(-np.log1p(-np.array([0.02, 0.6])))
    hazard = rng.lognormal(ends.mean(), np.ptp(ends) / (2 * Z))
    ages = np.arange(0.0, 18, 3)
    failures = rng.binomial(40, 1 - (1 - duds) * np.exp(-hazard * (ages / 15) ** shape))
    low, high = np.append(0 * ages, ages), np.append(ages, ages + np.inf)
    lives = replace(Lives.of(low, high, count=np.append(failures, 40 - failures)), one_shot=True)
    model = life_model(lives, duds=True, prior_range={"aged": (0.02, 0.6)})
    return Case(model, {"shape": shape, "duds": duds, "aged": -np.expm1(-hazard)})


def heated(rng: Generator) -> Case:
    """Lives at three temperatures, for use at 40 °C. A refused record is drawn again."""
    celsius = np.repeat([70.0, 90, 110], 12)
    from_use = 11604.518 * (1 / (celsius + 273.15) - 1 / (40 + 273.15))
    while True:
        shape, b10 = rng.lognormal(np.log(2), SHAPE_SD), rng.lognormal(np.log(30_000), 1)
        energy = rng.normal(0.7, 0.2)
        life = b10 * (rng.exponential(size=36) / -np.log(0.9)) ** (1 / shape)
        life *= np.exp(energy * from_use)
        if len(set(celsius[life < 3000])) > 1:
            break
    lives = Lives.of(np.minimum(life, 3000), np.where(life < 3000, life, np.inf), stress=celsius)
    priors = {
        "shape": LogNormal(2, SHAPE_SD, label=""),
        "b10": LogNormal(30_000, 1, label=""),
        "coefficient": Normal(0.7, 0.2, label=""),
    }
    assumed = Assumed(distribution="weibull", accelerated=True)
    model = build(accelerated(lives, "arrhenius", 40), assumed, Priors(priors))
    return Case(model, {"shape": shape, "b10": b10, "coefficient": energy})


def competing(rng: Generator) -> Case:
    """Forty items, each ended by the first of two Weibull modes or by the end of its record."""
    shapes, b10 = (
        rng.lognormal(np.log(2), SHAPE_SD, (2, 1)),
        rng.lognormal(np.log(1000), 0.7, (2, 1)),
    )
    life = b10 * (rng.exponential(size=(2, 40)) / -np.log(0.9)) ** (1 / shapes)
    seen = np.minimum(life.min(axis=0), rng.uniform(500, 4000, 40))
    priors = {"shape": LogNormal(2, SHAPE_SD, label=""), "b10": LogNormal(1000, 0.7, label="")}
    assumed = Assumed(distribution="weibull")
    each = [Lives.of(seen, np.where(own == seen, seen, np.inf)) for own in life]
    model = build_modes([(lives, assumed, Priors(priors)) for lives in each])

    def derive(trace: Trace) -> dict[str, Floats]:
        laws = drawn_by_mode(trace, [assumed] * 2, 1)
        log_reliability = Competing(laws).log_reliability(800)
        return {"shape": laws[0].shape, "b10": laws[1].age_at(0.9), "all_modes": log_reliability}

    together = np.log(0.9) * ((800 / b10) ** shapes).sum()
    return Case(model, {"shape": shapes[0, 0], "b10": b10[1, 0], "all_modes": together}, derive)


CASES = {
    "mtbf": hours,
    "life-suspended": suspended,
    "life-inspected": inspected,
    "life-stored": stored,
    "life-accelerated": heated,
    "life-modes": competing,
}
