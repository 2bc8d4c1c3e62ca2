"""The numbers in the fitting workshop's prose, against its cells and published values."""

import numpy as np
import pandas as pd
import pytest
from notebook_runs import prose, variables

import epilib as epi


@pytest.fixture(scope="module")
def workshop():
    return variables("fit_to_data")


def test_the_outbreaks_give_the_published_fits(workshop):
    assert workshop["squares"].params == pytest.approx({"beta": 1.66923, "gamma": 0.44345}, 1e-4)
    assert workshop["both"].params == pytest.approx({"beta": 0.0176649, "gamma": 2.82781}, 1e-4)
    residuals = workshop["squares"].residuals["I"]
    assert (residuals[:4] < 0).all() and (residuals[-4:] < 0).all()


def test_the_prose_quotes_what_the_cells_find(workshop):
    low, *_, high = sorted(run.peak("I").value for run in workshop["forecasts"].values())
    effectiveness = workshop["trials"]["2,000 people"][1].intervals["e"]
    gamma = workshop["clustered"].params["gamma"]
    assert gamma > workshop["squares"].intervals["gamma"][1]
    for claim in (
        f"is {gamma:.3f}, outside the interval",
        f"from {low:.0f} beds to {high:.0f}",
        "between {:.2f} and {:.2f}".format(*effectiveness),
    ):
        assert claim in prose("fit_to_data")


def test_five_days_leave_the_peak_open(workshop):
    early = workshop["early"]
    assert early.undetermined == ("gamma",)
    assert all(
        r.params["gamma"] < early.intervals["gamma"][1] for r in workshop["forecasts"].values()
    )


def test_only_the_right_reading_recovers_the_rates(workshop):
    right, as_ill, total = (fit.params["gamma"] for fit in workshop["mixed"].values())
    assert right == pytest.approx(0.44345, 1e-3)
    assert as_ill / right == pytest.approx(2, abs=0.1) and 1 / total > 60


def test_the_town_tells_the_variants_apart_and_the_papers_example_does_not(workshop):
    one, two = workshop["trials"]["20 people"]
    assert two.intervals["e"] == (0, 1) and two.aic - one.aic == pytest.approx(2, abs=0.01)
    one, two = workshop["trials"]["2,000 people"]
    assert one.aic - two.aic > 10 and two.intervals["e"][0] < 2 / 3 < two.intervals["e"][1]


def test_the_recipe_finds_the_truth_in_weekly_and_in_daily_counts(workshop):
    truth = {"beta": 0.32, "I": 500, "reporting": 0.05}
    assert all(low < truth[name] < high for name, (low, high) in workshop["wave"].intervals.items())
    start = {"S": 999_500, "I": 500}
    run = epi.simulate(workshop["sir"], {"beta": 0.32, "gamma": 0.2}, start, range(113))
    daily = pd.Series(0.05 * np.diff(run.flow("S -> I")), pd.date_range("2022-01-03", periods=112))
    daily.iloc[30] = -65_000  # an agency's correction
    fit = workshop["fit_wave"](daily, "2022-01-01", "2022-04-30", 1e6)
    assert fit.estimates == pytest.approx(truth, rel=1e-3)
    with pytest.raises(epi.EpilibError, match="01/02/2022"):  # pandas would take it for January
        workshop["fit_wave"](daily, "01/02/2022", "2022-04-30", 1e6)
    for unsuited in (daily.resample("MS").sum(), daily.reset_index(drop=True)):
        with pytest.raises(epi.EpilibError, match="daily or weekly"):
            workshop["fit_wave"](unsuited, "2022-01-01", "2022-04-30", 1e6)


@pytest.mark.parametrize("name", ["squares", "clustered", "both", "wave"])
def test_no_printed_estimate_is_on_the_edge_of_rounding(workshop, name):
    # The search settles to about a ten-thousandth of an interval, and differently on each machine.
    fit = workshop[name]
    for unknown, (low, high) in fit.intervals.items():
        for value in (low, fit.estimates[unknown], high):
            assert f"{value - 2e-4 * (high - low):.3g}" == f"{value + 2e-4 * (high - low):.3g}"


def test_the_exercises_answers_follow_from_the_fits(workshop):
    ex, school, eyam = workshop["ex"], workshop["squares"].params, workshop["both"].params
    _, I, R = workshop["sir"].states
    growth = (workshop["sir"].rhs[1] / I).simplify().subs({I: 0, R: 0}).simplify()
    spread = np.sqrt(300 + 300**2 / workshop["clustered"].scatter)
    for exercise, answer in (
        (ex.reproduction, school["beta"] / school["gamma"]),
        (ex.scatter, spread),
        (ex.growth, growth),
        (ex.per_person, eyam["beta"] * 254 / eyam["gamma"]),
        (ex.counted, "new cases"),
        (ex.evidence, "neither"),
    ):
        assert exercise.check(answer).status == "right"
    assert ex.counted.check("ill now").status == "mistake"
