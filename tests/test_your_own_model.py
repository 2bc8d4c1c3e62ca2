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
    deadly = epi.Model(workshop["seir"].text + "I -> : m*I", infected=["E", "I"])
    number = epi.reproduction_number(deadly)
    published = "sigma*beta/((sigma + mu)*(gamma + mu + alpha))"
    assert epi.compare(published, number, where={"sigma": "eta", "alpha": "m"})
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
    published = "beta*(mu + theta + sigma*phi)/((mu + gamma)*(mu + theta + phi))"
    letters = {"theta": "epsilon", "phi": "alpha", "sigma": "1 - e"}
    assert epi.compare(published, number, where=letters)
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


@pytest.mark.parametrize(
    ("to", "e", "count"), [("S", 0.8, 3), ("V", 0.8, 1), ("S", 1, 1), ("S", 0, 1)]
)
def test_further_the_bend_needs_a_leak_and_recovery_into_s(workshop, to, e, count):
    model = epi.Model(workshop["leaky"].text.replace("I -> S", f"I -> {to}"), infected=["I"])
    params = workshop["leak"] | {"e": e}
    just_below = 0.999 / float(workshop["R_c"].subs(params | {"beta": 1}))
    states = epi.steady_states(model, params | {"beta": just_below})
    assert sum(state.feasible for state in states) == count


@pytest.mark.parametrize(
    ("swing", "births", "own_period", "yearly"),
    [(0.04, 1, 2.1, True), (0.05, 1, 2.1, False), (0.1, 2, 1.5, True)],
)
def test_further_where_the_yearly_pattern_gives_way(workshop, swing, births, own_period, yearly):
    params = workshop["measles"] | {"mu": births * workshop["measles"]["mu"]}
    calm = epi.steady_states(workshop["seir"], params)[1]
    assert 2 * np.pi / calm.eigenvalues.imag.max() / 365 == pytest.approx(own_period, abs=0.05)
    run = epi.simulate(workshop["seasonal"], params | {"a": swing}, calm, t=np.arange(0, 36501, 5))
    before, last = run["I"][-146:].reshape(2, 73).max(axis=1)
    assert (last == pytest.approx(before, rel=0.02)) == yearly


def test_further_the_plan_that_saves_most_lives_depends_on_the_contacts(workshop):
    usual = workshop["plans"].final("R2 + R1/100")
    doubled = {name: 2 * x if name[0] == "c" else x for name, x in workshop["mixing"].items()}
    busy = epi.sweep(workshop["ages"], doubled, workshop["unprotected"], t=1500)
    assert usual.min() == usual[-1] < usual[0] < usual[20]
    assert busy.final("R2 + R1/100").argmin() == 0


def test_further_a_latent_period_makes_a_mosquitos_life_count_twice(workshop):
    text = workshop["malaria"].text.replace("S_m -> I_m", "S_m -> E_m")
    model = epi.Model(
        text + "E_m -> I_m : E_m/10 \n E_m -> S_m : mu*E_m", infected=["I_h", "E_m", "I_m"]
    )
    number = epi.reproduction_number(model, at={"S_h": 1, "S_m": 1}) ** 2
    assert epi.compare("m*a^2*b*c/(mu*gamma) * 0.1/(0.1 + mu)", number)
    usual, sprayed = (number.subs(workshop["village"] | {"mu": mu}) for mu in (0.1, 0.2))
    assert float(usual / sprayed) == pytest.approx(3)
