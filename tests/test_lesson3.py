"""The numbers in lesson 3's prose, against its own cells and independent values."""

import numpy as np
import pytest
import sympy as sp
from models import LEAKY_SIS, REFERENCE, SIRS_VACCINE
from notebook_runs import prose, variables

import epilib as epi

R0, beta, delta, epsilon, gamma = sp.symbols("R_0 beta delta epsilon gamma")


@pytest.fixture(scope="module")
def lesson():
    return variables("03")


def test_all_eighteen_runs_are_the_references(lesson):
    assert lesson["vaccine"] == SIRS_VACCINE
    for case in REFERENCE["lesson_3"]:
        params = case["params"]
        r0 = round(params["beta"] / params["delta"])
        run = lesson["by_rate"][params["gamma"]][r0]
        assert run.params == params
        assert {x: run.final(x) for x in "SIR"} == pytest.approx(case["final"], abs=1e-6)
        assert run.peak("I").value == pytest.approx(case["peak_I"]["value"], abs=1e-6)
        assert float(lesson["R_c"].subs(params | {"R_0": r0})) == pytest.approx(case["R_v"])


def test_the_scaled_model_is_the_derived_one_on_another_clock(lesson):
    S, I, R = lesson["vaccine"].states
    difference = lesson["scaled"].rhs[:2, 0].subs(R, 1 - S - I) - lesson["rates"]
    assert difference.expand() == sp.zeros(2, 1)
    weeks, scaled = lesson["clocks"].values()
    assert (0.5 * weeks.time, weeks.value) == pytest.approx(tuple(scaled), abs=1e-4)


def test_the_traces_and_determinants_are_those_worked_by_hand(lesson):
    excess = R0 * epsilon - epsilon - gamma
    by_hand = {
        "free": (excess / (epsilon + gamma) - (epsilon + gamma) / delta, -excess / delta),
        "endemic": (
            -epsilon * (R0 * delta + epsilon + gamma) / (delta * (delta + epsilon)),
            excess / delta,
        ),
    }
    for name, pair in by_hand.items():
        derived = lesson["trace_and_det"](lesson[name], gamma)
        assert [sp.cancel(a - b) for a, b in zip(pair, derived, strict=True)] == [0, 0]


def test_which_printed_formulas_hold(lesson):
    assert [check.agree for check in lesson["checks"]] == [True] * 7
    assert [row[""] for row in lesson["report"] if row["derived"] == "agrees"] == [
        "τ, disease-free, no vaccine",
        "Δ, disease-free, vaccine",
    ]
    trace, determinant = map(
        lesson["scaled"].formula, lesson["printed_pairs"]["disease-free", gamma]
    )
    for r0 in lesson["by_rate"][2]:
        values = lesson["paper"] | {"R_0": r0, "gamma": 2}
        assert trace.subs(values) < 0 < determinant.subs(values)


def test_the_exercises_answers_follow_from_the_lessons_own_algebra(lesson):
    ex, vaccine, paper = lesson["ex"], lesson["vaccine"], lesson["paper"]
    in_weeks = epi.steady_states(vaccine, paper | {"beta": 0.5, "gamma": 0}, total=1)[0]
    printed_sum = vaccine.rhs[0] + vaccine.formula("-beta*S*I - epsilon*I") + vaccine.rhs[2]
    isolated = epi.reproduction_number(lesson["isolation"], total=1).subs(gamma, 0)
    printed_det = lesson["scaled"].formula(lesson["printed_pairs"]["endemic", 0][1])
    limits = {
        "B": epi.compare(lesson["printed_B"], lesson["endemic"][lesson["I"]], where={"gamma": 0}),
        "C": epi.compare(lesson["printed_C"], "R_0 - 1 - epsilon/delta", where={"gamma": 0}),
    }
    holds = {
        x: lesson["report"][row]["derived"] == "agrees"
        for x, row in zip("DEF", (1, 2, 5), strict=True)
    }
    verdicts = [
        ex.per_week.check(in_weeks.eigenvalues.real.min()),  # Scaled, this one is -0.2.
        ex.kind.check(f"stable {lesson['rest'].kind}"),
        ex.two_weeks.check(paper["delta"]),  # The illness lasts two weeks too.
        ex.critical_rate.check(lesson["critical"]),
        ex.conservation.check(printed_sum),
        ex.signs.check("saddle" if printed_det.subs(lesson["opening"]) < 0 else "stable"),
        ex.limit.check("".join(x for x, passed in limits.items() if not passed)),
        ex.survivor.check("".join(x for x in holds if holds[x])),
        ex.isolation.check(sp.solve(isolated - 1, "q")[0]),
    ]
    assert [verdict.status for verdict in verdicts] == ["right"] * 9


def test_the_map_is_the_endemic_formula_away_from_the_threshold(lesson):
    r0, rate = lesson["R0s"], lesson["gammas"]
    level = np.maximum(0.1 * r0 - 0.1 - rate, 0) / (0.6 * r0)
    clear = abs(0.1 * r0 / (0.1 + rate) - 1) > 0.1  # On the line, runs settle too slowly.
    assert clear.mean() > 0.8
    assert abs(lesson["grid"].final("I") - level)[clear].max() < 1e-5
    assert f"{1000 * 0.1 * (1 - 1 / 4):.0f} doses a week" in prose("03")


@pytest.mark.parametrize(
    ("row", "name", "changes"),
    [
        ("births and natural deaths", "mortal", {"m": 0}),
        ("disease deaths too", "mortal", {}),
        ("isolate the infected", "isolation", {}),
        ("everyone keeps apart", "apart", {}),
    ],
)
def test_a_few_cases_grow_just_below_each_threshold_and_fade_just_above(lesson, row, name, changes):
    model, values = lesson[name], lesson["ours"] | changes
    critical = float(lesson["thresholds"][row].subs(values))
    for factor in (0.995, 1.005):
        params = {p.name: values.get(p.name, factor * critical) for p in model.parameters}
        settled = epi.simulate(model, params, {"S": 1}, t=500)
        start = {"S": settled.final("S"), "R": settled.final("R"), "I": 1e-9}
        assert (epi.simulate(model, params, start, t=50).final("I") > 1e-9) == (factor < 1)


def test_the_measures_multiply(lesson):
    number = epi.reproduction_number(lesson["isolation"], total=1).subs(lesson["paper"])
    settings = [(0.1, 0, 1), (0, 0.3, 1), (0, 0, 0.7), (0.1, 0.3, 0.7)]
    a, b, c, all_three = (
        float(number.subs({"gamma": g, "q": q, "beta": 2 * k})) for g, q, k in settings
    )
    assert f"to {a:g}, {b:g} and {c:g}. Together they bring it to {all_three:g}" in prose("03")


def test_short_measures_are_felt_and_then_forgotten(lesson):
    lockdown, campaign = (run.resolved() for run in lesson["pushed"].values())
    assert lockdown["I"].min() == pytest.approx(0.125 * np.exp(-0.5 * 5 / 7), abs=1e-6)
    assert campaign["S"].min() < 0.05
    for run in (lockdown, campaign):
        assert run.final("I") == pytest.approx(0.125, abs=1e-4)


def test_the_backward_bifurcation_folds_where_the_published_formula_does(lesson):
    leaky = lesson["leaky"]
    published = {"mu": 0.01, "gamma": 1, "theta": 0.02, "phi": 1, "sigma": 0.2}
    assert epi.compare(leaky.rhs, sp.Matrix([
        LEAKY_SIS.rhs[LEAKY_SIS.states.index(x)].subs(published) for x in leaky.states
    ]))  # fmt: skip
    for value, count in [(3.87, 1), (3.89, 3)]:
        states = epi.steady_states(leaky, {"beta": value}, total=1)
        assert sum(state.feasible for state in states) == count
    fold = epi.reproduction_number(leaky, total=1).subs(beta, 3.87995)
    assert f"about {float(fold):.2f} and 1" in prose("03")
