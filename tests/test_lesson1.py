"""The numbers in lesson 1's prose, against its own cells and independent values."""

import math

import pytest
from models import REFERENCE, SIR_BIRTHS
from notebook_runs import prose, variables

import epilib as epi


@pytest.fixture(scope="module")
def lesson():
    return variables("01")


def test_the_model_and_scenarios_are_the_papers(lesson):
    assert lesson["sir"] == SIR_BIRTHS
    for index, case in enumerate(REFERENCE["lesson_1"]):
        params = lesson["scenarios"][index // 3 + 1]
        assert params == pytest.approx(case["params"])
        run = lesson["nine_runs"](params, case["end"])[4 * (index % 3)]
        assert run.final("S") == pytest.approx(case["final"]["S"], abs=1e-6)


def test_the_exercises_answers_follow_from_the_lessons_own_algebra(lesson):
    ex, endemic, i = lesson["ex"], lesson["endemic"], lesson["i"]
    assert ex.turning_point.check(endemic[lesson["s"]]).status == "right"
    assert ex.endemic_level.check(endemic[i]).status == "right"
    ceiling = endemic[i].subs(lesson["scenarios"][2]).limit("sigma", math.inf)
    assert ex.ceiling.check(ceiling).status == "right"
    assert ex.returning.check(lesson["sir"]).status == "right"
    formula = (
        lesson["sp"].sympify(2) * lesson["sp"].pi / lesson["sp"].sqrt(lesson["J_endemic"].det())
    )
    assert ex.period.check(formula).status == "right"


def test_the_cost_of_a_fixed_step(lesson):
    euler, runge_kutta = (lesson["errors"](lesson[name], 0.1) for name in ("euler", "runge_kutta"))
    assert euler["highest I"] == pytest.approx(0.34867, abs=5e-6)
    assert float(runge_kutta["largest error"]) < 2e-8
    assert f"{euler['highest I']:.5f}, against the true {euler['true peak']:.5f}" in prose("01")
    assert f"{1e4 * (euler['highest I'] - euler['true peak']):.0f} extra patients" in prose("01")


def test_measles_with_a_real_lifetime(lesson):
    assert lesson["decades"]["I"].min() == pytest.approx(3.4e-29, rel=0.02, abs=0)
    assert 1000 + lesson["later"].argmax() == 3650
    assert f"{lesson['period'] / 365:.2f} years apart" in prose("01")


def test_the_cut_that_keeps_the_peak_under_a_tenth(lesson):
    def peak(cut):
        params = lesson["disease"](365, 14, 15 * (1 - cut))
        return epi.simulate(lesson["sir"], params, {"S": 0.999, "I": 0.001}, t=365).peak("I").value

    assert peak(0.89) < 0.1 < peak(0.885)
    assert "about 89%" in prose("01")
