"""The numbers in lesson 2's prose, against its own cells and independent values."""

import math

import numpy as np
import pytest
import sympy as sp
from models import FAILING_VACCINE, REFERENCE
from notebook_runs import prose, variables
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

import epilib as epi


@pytest.fixture(scope="module")
def lesson():
    return variables("02")


def infections(model, params, start, t):
    return epi.simulate(model, params, start, t).flow("S -> I")[-1]


@pytest.mark.parametrize("case", REFERENCE["lesson_2"], ids=lambda case: case["name"])
def test_the_runs_are_the_papers(lesson, case):
    run, final = lesson["runs"][case["name"]], case["final"]
    assert [run.final(name) for name in "SIP"] == pytest.approx([final[x] for x in "SIP"], abs=1e-5)
    assert run.peak("I").value == pytest.approx(case["peak_I"]["value"], abs=1e-5)
    assert lesson["infections"][case["name"]] == pytest.approx(final["newly_infected"], abs=1e-5)
    if case["name"] != "no vaccine":
        assert f"{20 - final['newly_infected']:.3f} " in prose("02")


def test_both_second_points_are_saddles_below_the_floor(lesson):
    alpha, beta, gamma = sp.symbols("alpha beta gamma")
    assert lesson["variant2"] == FAILING_VACCINE
    for jacobian, point in [("J1", "second1"), ("J2", "second2")]:
        assert lesson[point][lesson["I"]] == -alpha / beta
        assert sp.factor(lesson[jacobian].subs(lesson[point]).det()) == -alpha * gamma
        assert set(lesson[jacobian].subs(lesson["origin"]).eigenvals()) == {-alpha, -gamma}


def test_the_conserved_quantity_gives_the_peak_and_the_final_size(lesson):
    assert sp.simplify(lesson["dH_dt"]) == 0
    peak = REFERENCE["lesson_2"][1]["peak_I"]["value"]
    assert lesson["infected_at"](0.5, lesson["example1"]) == pytest.approx(peak, abs=1e-6)
    for beta in (0.025, 0.05, 0.1):
        predicted, solved = lesson["never_infected"](beta).values()
        assert predicted == pytest.approx(solved, abs=1e-5)


def test_the_exercises_answers_follow_from_the_lessons_own_algebra(lesson):
    ex, model = lesson["ex"], lesson["variant1"]
    at_start = epi.reproduction_number(model, at={"S": 20}).subs(lesson["example1"])
    leaky = model.text.replace("S -> P", "S -> V") + "V -> I : beta*V*I - e*beta*V*I"
    verdicts = [
        ex.pair_rate.check(20 / (800 * 50)),  # Lesson 1 counts 20 infections a day.
        ex.second_point.check(lesson["second2"][lesson["S"]]),
        ex.starting_number.check(at_start),
        ex.peak.check(round(REFERENCE["lesson_2"][0]["peak_I"]["value"], 2)),
        ex.final_size.check(brentq(lambda z: 1 - math.exp(-2 * z) - z, 0.01, 1)),
        ex.leaky.check(leaky),
        ex.strength.check(1 - lesson["illness"]["gamma"] / (lesson["illness"]["beta"] * 10_000)),
    ]
    assert [verdict.status for verdict in verdicts] == ["right"] * 7


def test_a_faster_vaccine_against_a_slower_disease(lesson):
    for beta, alpha in [(1, 3), (0.1, 0.3), (0.1, 3)]:
        params = {"beta": beta, "gamma": 0.5, "alpha1": 0, "alpha2": alpha}
        run = epi.simulate(lesson["variant2"], params, lesson["ship"], t=10)
        assert f"spares {lesson['people_spared'](run):.1f}" in prose("02")
    assert 11.5 < lesson["spared"][0].max() < 12.5


@pytest.mark.parametrize(("row", "column"), [(4, 3), (20, 20), (36, 39)])
def test_the_maps_against_scipy(lesson, row, column):
    def infected(alpha, e, into_i):
        def slopes(_, y):
            s, u, i, _ = y
            failed = (1 - e) * alpha * s
            new = 5e-5 * (s + u) * i + into_i * failed
            ds, du = -5e-5 * s * i - alpha * s, (1 - into_i) * failed - 5e-5 * u * i
            return [ds, du, new - 0.2 * i, new]

        return solve_ivp(slopes, (0, 365), [9990, 0, 10, 0], rtol=1e-9, atol=1e-9).y[3, -1]

    for name, into_i in [("saved", 1), ("saved_mended", 0)]:
        expected = infected(0, 1, 0) - infected(lesson["rate"][column], lesson["e"][row, 0], into_i)
        assert lesson[name][row, column] == pytest.approx(expected, abs=0.1)


def test_only_variant_two_does_harm(lesson):
    assert lesson["break_even"][0] > 0.5
    assert lesson["saved_mended"].min() > -0.1
    assert np.allclose(lesson["saved"][-1], lesson["saved_mended"][-1], atol=0.1)


@pytest.mark.parametrize(("limit", "lifted"), [("ready*", ""), ("min(alpha*S, 100)", "alpha*S")])
def test_the_clinics_limits_one_at_a_time(lesson, limit, lifted):
    model = epi.Model(lesson["clinic"].text.replace(limit, lifted))
    infected = infections(model, lesson["illness"] | {"alpha": 0.03}, lesson["town"], 365)
    assert f"spares {lesson['toll'] - infected:,.0f}" in prose("02")


def test_what_the_lockdowns_do(lesson):
    def infected(begin, length, strength, alpha=0):
        beta = lesson["lockdown"](lesson["illness"]["beta"], begin, length, strength)
        params = lesson["illness"] | {"beta": beta, "alpha": alpha}
        return infections(lesson["variant1"], params, lesson["town"], 300)

    for settings in [(5, 30, 0.7), (20, 30, 0.7), (15, 60, 0.5), (15, 60, 1)]:
        assert f"{infected(*settings):,.0f}" in prose("02")
    for run in lesson["policies"].values():
        assert f"{run.flow('S -> I')[-1]:,.0f}" in prose("02")
    assert infected(22, 60, 0.7) == pytest.approx(6000, abs=50)
    by_day = [infected(begin, 30, 0.7, 0.01) for begin in (5, 10, 15, 20, 25)]
    by_strength = [infected(15, 30, strength, 0.01) for strength in (1, 0.7, 0.5, 0.2)]
    assert by_day == sorted(by_day)
    assert by_strength == sorted(by_strength)
