"""The claims of the workshop on chance, against exact probabilities and its own cells."""

import numpy as np
import pytest
from notebook_runs import prose, variables
from scipy import integrate, optimize, stats

import epilib as epi


@pytest.fixture(scope="module")
def workshop():
    return variables("chance")


def final_sizes(r0, first, people=1000, immune=0):
    """The exact chance of each final size, by following every order of events."""
    susceptible = people - first - immune
    s = susceptible - np.arange(susceptible + 1)
    infection = r0 * s / (r0 * s + people)
    alive, ended = np.zeros(len(s)), np.zeros(people + 1)  # alive is by infections so far.
    alive[0] = 1
    for events in range(1, 2 * people + 1):
        alive = alive * (1 - infection) + np.append(0, (alive * infection)[:-1])
        infections, odd = divmod(events - first, 2)  # With this many, everybody has recovered.
        if not odd and 0 <= infections <= susceptible:
            ended[first + infections], alive[infections] = alive[infections], 0
    assert ended.sum() == pytest.approx(1)
    return ended


def fits(sizes, exact, edges):
    expected = len(sizes) * np.add.reduceat(exact, edges[:-1])
    return stats.chisquare(np.histogram(sizes, edges)[0], expected).pvalue > 0.001


def test_the_algorithm_in_the_open_has_the_exact_final_sizes_and_waits(workshop):
    runs = [workshop["outbreak"](10, 2, 0.5, 0.25, seed) for seed in range(5000)]
    assert fits([12 - run[-1][1] for run in runs], final_sizes(2, 2, 12), np.arange(2, 14))
    first_wait = stats.expon(scale=1 / (0.5 * 10 * 2 / 12 + 0.25 * 2))
    assert stats.kstest([run[1][0] for run in runs], first_wait.cdf).pvalue > 0.001


@pytest.mark.parametrize("first", [1, 2, 3, 5])
def test_the_formula_slightly_understates_early_extinction_and_lies_in_each_margin(workshop, first):
    formula = 0.5**first
    assert 0 < final_sizes(2, first)[:100].sum() - formula < 0.003
    shown = workshop["with_margin"](workshop["died_early"](workshop["arrivals"][first]))
    share, margin = map(float, shown.split("±"))
    assert 0 < abs(share - formula) < margin
    assert margin == pytest.approx(2 * stats.binom(2000, share).std() / 2000, abs=6e-4)


def test_the_two_humps_are_those_of_the_exact_distribution(workshop):
    exact = final_sizes(2, 1)
    assert fits(workshop["sizes"], exact, [0, 2, 3, 5, 10, 100, 760, 780, 800, 820, 840, 1001])
    assert exact[100:600].sum() < 1e-3
    equations = optimize.brentq(lambda z: 1000 - z - 999 * np.exp(-2 * z / 1000), 1, 1000)
    assert workshop["smooth"].final("R") == pytest.approx(equations, abs=0.01)
    assert np.average(range(100, 1001), weights=exact[100:]) == pytest.approx(equations, abs=3)
    assert np.average(range(100), weights=exact[:100]) == pytest.approx(2, abs=0.1)


def test_near_the_threshold_there_is_no_gap():
    assert final_sizes(1.2, 1)[100:200].sum() > 10 * final_sizes(1.5, 1)[150:250].sum()
    assert final_sizes(1, 10)[100:].sum() == pytest.approx(2 / 5, abs=0.03)


def test_the_scatter_is_that_of_the_linear_noise_approximation(workshop):
    def slopes(_, y):
        (s, i), covariance = y[:2], y[2:].reshape(2, 2)
        infection, recovery = 0.5 * s * i, 0.25 * i
        drift = np.array([[-0.5 * i, -0.5 * s], [0.5 * i, 0.5 * s - 0.25]]) @ covariance
        noise = [[infection, -infection], [-infection, infection + recovery]]
        return [-infection, infection - recovery, *(drift + drift.T + noise).ravel()]

    end = integrate.solve_ivp(slopes, (0, 10), [0.95, 0.05, 0, 0, 0, 0], rtol=1e-9).y[:, -1]
    mean, scatter = end[1], np.sqrt(end[-1])
    for people, ill in workshop["day_10"].items():
        assert ill.std() / np.sqrt(people) == pytest.approx(scatter, rel=0.11)  # 3 standard errors
    assert workshop["day_10"][10_000].mean() == pytest.approx(10_000 * mean, abs=20)
    assert workshop["ex"].city_scatter.check(1000 * scatter).status == "right"


def test_measles_fades_out_years_before_it_could_grow(workshop):
    waves, fluid = workshop["waves"], workshop["fluid"]["I"]
    assert not waves[:, -1].any()
    assert stats.binomtest(100 - len(waves), 100, 1 / 15).pvalue > 0.01
    assert fluid.argmin() == pytest.approx(-70 * 365 * np.log(14 / 15), rel=0.05)
    # The last of many exponential illnesses outlasts "one person" by Euler's constant of them.
    one_person = (fluid[:365] >= 1).sum()
    assert workshop["gone"].mean() == pytest.approx(one_person + 14 * np.euler_gamma, abs=8)


def test_the_explorers_show_what_their_answers_say(workshop):
    _, size, measles = workshop["all_explorers"]

    def ill(lab, preset, seed=1):
        values = lab._scenario.derived(lab._scenario.presets[preset] | {"seed": seed})
        return lab._scenario.random_runs(values)["I"]

    assert np.ptp(ill(size, "10,000 people, 500 cases").max(axis=1)) < 400
    assert 5 <= (ill(size, "10,000 people, one case").max(axis=1) < 100).sum() <= 15
    (visited,) = ill(measles, "Town with visitors")
    assert visited[np.argmax(visited == 0) :].max() > 100 and (visited == 0).mean() > 0.2
    cities = np.array([ill(measles, "City", seed)[0] for seed in (1, 2, 3)])
    power = (abs(np.fft.rfft(cities)) ** 2).sum(axis=0)
    assert cities.all() and 15 / (1 + power[1:].argmax()) == pytest.approx(2.75, abs=0.3)


def test_the_prose_quotes_what_the_cells_find(workshop):
    small, large, every = workshop["groups"].values()
    none, some, most = (counts[-1] for counts in workshop["surviving"].values())
    assert none == 0 and workshop["escaped"][-1][1:] == (997, 0)
    assert (abs(workshop["batches"] - 0.5) > 0.105).sum() == 3
    for claim in (
        f"The mean is {every.mean():.0f} students",
        f"reached {small.max()} students and the smallest large one {large.min()}",
        f"average {large.mean():.0f}, beside the {workshop['smooth'].final('R'):.0f}",
        f"even the mean, {workshop['day_10'][100].mean():.0f},",
        f"other {len(workshop['waves'])} was free of measles by day {workshop['gone'].max()}",
        f"until day {workshop['fluid']['I'].argmin()}",
        f"in {some} of the towns of 100,000, and in {most} of the cities",
        "margins of about {:.0f} and {:.0f}".format(
            *2 * stats.binom.std(100, [some / 100, most / 100])
        ),
    ):
        assert claim in prose("chance")


def test_the_exercises_answers_follow_from_the_model(workshop):
    ex = workshop["ex"]
    state = {"S": 400, "I": 30, "R": 570} | workshop["flu"]
    values = dict(zip(workshop["sir"].symbols(" ".join(state)), state.values(), strict=True))
    infection, recovery = (float(flow.rate.subs(values)) for flow in workshop["sir"].flows)
    decay = epi.simulate(workshop["births"], workshop["measles"] | {"beta": 0}, {"I": 1000}, 200)
    for exercise, answer in (
        (ex.next_event, infection / (infection + recovery)),
        (ex.several_cases, "(gamma/beta)^I0"),
        (ex.enough_runs, optimize.brentq(lambda n: 2 * np.sqrt(0.25 / n) - 0.01, 1, 1e6)),
        (ex.vaccinated, final_sizes(2, 1, immune=250)[:100].sum()),
        (ex.last_case, decay.t[np.argmax(decay["I"] < 1)]),
    ):
        assert exercise.check(answer).status == "right"
