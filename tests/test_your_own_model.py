"""The workshop's template and four projects, against published and derived values."""

import numpy as np
import pytest
import sympy as sp
from notebook_runs import prose, variables
from scipy.integrate import solve_ivp
from scipy.optimize import fixed_point

import epilib as epi


@pytest.fixture(scope="module")
def workshop():
    return variables("your_own_model")


@pytest.mark.parametrize("name", ["leaky", "seasonal", "ages", "malaria"])
def test_each_projects_model_is_its_exercises_solution(workshop, name):
    exercise = getattr(workshop["ex"], name)
    assert exercise.check(workshop[name]).status == "right"
    shown = str(exercise.solution()).split("```")[1]
    assert exercise.check(shown).status == "right"


def test_seir_has_bjornstads_reproduction_number_and_final_size(workshop):
    deadly = epi.Model(workshop["seir"].text + "I -> : alpha*I", infected=["E", "I"])
    number = epi.reproduction_number(deadly)
    assert epi.compare("sigma*beta/((sigma + mu)*(gamma + mu + alpha))", number)
    assert workshop["ex"].deadly.check(deadly).status == "right"
    assert workshop["ex"].deadly_number.check(number).status == "right"
    assert workshop["three"].final("R") == pytest.approx(0.79681213, abs=1e-5)


def test_the_delay_lowers_the_peak_and_spares_nobody(workshop):
    grid, numbers = workshop["grid"], workshop["numbers"]
    size = fixed_point(lambda z: 1 - 0.999 * np.exp(-numbers * z), np.ones_like(numbers))
    assert abs(grid.final("R") - size).max() < 1e-5
    assert (np.diff(grid.peak("I").values, axis=1) < 0).all()


def test_the_leaky_vaccine_folds_where_the_published_formula_says(workshop):
    model, params, number = workshop["leaky"], workshop["leak"], workshop["R_c"]
    assert epi.compare("beta*(mu + theta + q*phi)/((mu + gamma)*(mu + theta + phi))", number)
    below, above = (
        [state.stable for state in epi.steady_states(model, params | {"beta": x}) if state.feasible]
        for x in (3.87994, 3.87996)
    )
    assert (below, above) == ([True], [True, False, True])
    assert float(number.subs(params | {"beta": 3.87995})) == pytest.approx(0.85782, abs=1e-5)


def test_with_a_leaky_vaccine_the_start_decides_the_end(workshop):
    def end(cases):
        start = {"I": cases, "V": (1 - cases) / 1.03, "S": (1 - cases) * 0.03 / 1.03}
        params = workshop["leak"] | {"beta": 4.2}
        return epi.simulate(workshop["leaky"], params, start, t=400).final("I")

    # At rest V = (1 - I)/(1.03 + 0.84 I) and 4.2 (1 - I - 0.8 V) = 1.01.
    I = np.polynomial.Polynomial([0, 1])
    level = ((4.2 * (1 - I) - 1.01) * (1.03 + 0.84 * I) - 4.2 * 0.8 * (1 - I)).roots().max()
    assert [end(0.05), end(0.055)] == pytest.approx([0, level], abs=1e-6)
    assert f"{level:.0%} infected" in prose("your_own_model")


@pytest.mark.parametrize(("swing", "years"), [(0.02, 1), (0.1, 2)])
def test_seasons_give_yearly_or_two_yearly_waves(workshop, swing, years):
    def rates(t, logs):
        S, E, I = np.exp(logs)
        new, mu = 3.4 * (1 + swing * np.cos(2 * np.pi * t / 365)) * S * I, 1 / (50 * 365)
        return [(mu - new) / S - mu, new / E - 1 / 8 - mu, E / 8 / I - 1 / 5 - mu]

    run = workshop["swings"][f"$a$ = {swing}"]
    times, ill = run.t[-731:], run["I"][-731:]
    start = np.log([run[x][-731] for x in "SEI"])
    other = solve_ivp(rates, times[[0, -1]], start, "DOP853", times, rtol=1e-10, atol=1e-10)
    assert ill == pytest.approx(np.exp(other.y[2]), rel=1e-3)
    repeats = [n for n in (1, 2) if np.allclose(ill[73 * n :], ill[: -73 * n], rtol=0.02, atol=0)]
    assert repeats[0] == years


def test_two_age_groups_follow_the_final_size_equations(workshop):
    number = epi.reproduction_number(workshop["ages"], at=workshop["everybody"])
    value = float(number.subs(workshop["mixing"]))
    assert value == pytest.approx(2.4)  # The larger root of z^2 - 3.2 z + 1.92.
    assert workshop["ex"].ages_number.check(value).status == "right"
    exposure = np.array([[0.5, 0.3], [0.1, 0.3]]) / [0.25, 0.75] / 0.25
    for index, at_risk in ((0, [0.25, 0.55]), (-1, [0.05, 0.75])):
        size = np.ones(2)
        for _ in range(500):
            size = at_risk * (1 - np.exp(-exposure @ size))
        found = [workshop["plans"].final(x)[index] for x in ("R1", "R2")]
        assert found == pytest.approx(size, abs=2e-5)
        assert f"{size.sum():.0%}" in prose("your_own_model")


def test_ross_macdonald_has_the_classical_number_and_endemic_level(workshop):
    assert epi.compare("sqrt(m*a^2*b*c/(mu*gamma))", workshop["R_step"])
    left = 1 - workshop["cut"]
    for curve, (m, a) in zip(
        workshop["controls"].values(), [(2 * left, 0.3), (2, 0.3 * left)], strict=True
    ):
        classical = m * a**2 * 0.5 * 0.5 / (0.1 * 0.05)
        level = np.maximum(classical - 1, 0) / np.maximum(classical + a * 0.5 / 0.1, 1)
        settled = abs(classical - 1) > 0.1
        assert curve[settled] == pytest.approx(level[settled], abs=1e-5)
    f = sp.Symbol("f")
    netted = workshop["R_step"].subs(workshop["village"] | {"a": 0.3 * (1 - f)})
    assert workshop["ex"].nets.check(min(sp.solve(netted**2 - 1, f))).status == "right"
