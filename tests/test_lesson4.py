"""Lesson 4, against the paper's equations, the reference runs and independent calculations."""

import numpy as np
import pytest
import sympy as sp
from models import REFERENCE, SAIRM
from notebook_runs import prose, variables
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

import epilib as epi

CASES = REFERENCE["lesson_4"]
OUTBREAK, QUICK = CASES[1]["params"], CASES[2]["params"]
NAMES = ("S", "A", "I", "R", "M", "S_V", "I_V")


@pytest.fixture(scope="module")
def lesson():
    return variables("04")


def papers_rates(y, q):
    """The paper's seven equations, with the factor I, written without epilib."""
    S, A, I, R, _, S_V, I_V = y
    force = q["beta1"] * (1 - I / q["K"]) * I + q["beta2"] * A + q["beta3"] * I_V
    d = q["d"]
    return [
        q["b"] * q["N"] - (force + q["kappa"] + d) * S,
        (1 - q["p"]) * force * S - (q["gamma_A"] + d) * A,
        q["p"] * force * S - (q["gamma_IR"] + q["gamma_IM"] + d) * I,
        q["gamma_IR"] * I + q["gamma_A"] * A + q["gamma_SV"] * S_V + q["gamma_IV"] * I_V - d * R,
        q["gamma_IM"] * I + q["gamma_IVM"] * I_V,
        q["kappa"] * S - (force + q["gamma_SV"] + d) * S_V,
        force * S_V - (q["gamma_IV"] + q["gamma_IVM"] + d) * I_V,
    ]


def solved(params, days):
    start = [0.999, 0, 0.001, 0, 0, 0, 0]
    path = solve_ivp(
        lambda _, y: papers_rates(y, params), (0, days), start, "DOP853",
        np.linspace(0, days, 8001), rtol=1e-10, atol=1e-13,
    )  # fmt: skip
    return dict(zip(NAMES, path.y, strict=True)) | {"t": path.t}


def says(*phrases):
    return [phrase for phrase in phrases if phrase not in prose("04")] == []


def test_the_flows_give_the_papers_equations(lesson):
    model = lesson["sairm"]
    assert model == SAIRM
    printed = papers_rates(sp.symbols(NAMES), {q.name: q for q in model.parameters})
    assert sp.expand(model.rhs - sp.Matrix(printed)).is_zero_matrix


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_the_scenarios_match_the_reference_runs(lesson, case):
    params, days = lesson["scenarios"][case["name"]]
    assert params == pytest.approx(case["params"])
    assert days == case["end"]
    run = lesson["runs"][case["name"]]
    assert {x: run.final(x) for x in NAMES} == pytest.approx(case["final"], abs=1e-6)
    assert run.peak("I").value == pytest.approx(case["peak_I"]["value"], abs=1e-6)
    for ours, theirs in {"R_I": "R_I", "R_A": "R_A", "R_V": "R_V", "R_c": "R0"}.items():
        assert float(lesson["at_rest"](lesson[ours], params)) == pytest.approx(case[theirs])


def test_the_jacobian_has_the_blocks_that_the_proof_uses(lesson):
    J, F, V = lesson["J"], lesson["F"], lesson["V"]
    S, S_V, p, kappa, gamma, d = sp.symbols("S S_V p kappa gamma_SV d")
    w, betas = sp.Matrix([p * S, (1 - p) * S, S_V]), sp.Matrix(sp.symbols("beta1:4"))
    assert sp.expand(F - w * betas.T).is_zero_matrix
    assert sp.expand(J[:3, :3] - F + V).is_zero_matrix
    assert V.is_diagonal()
    assert J[:3, 3:].is_zero_matrix
    assert J[:, 6].is_zero_matrix
    assert J[3:6, 3:6] == sp.Matrix([[-kappa - d, 0, 0], [kappa, -gamma - d, 0], [0, gamma, -d]])


def test_the_infected_blocks_eigenvalues_are_where_g_is_one(lesson):
    z, v = lesson["z"], lesson["v"]
    characteristic = (z * sp.eye(3) - lesson["F"] + sp.diag(*v)).det(method="berkowitz")
    assert sp.cancel(characteristic / sp.prod(z + x for x in v) - 1 + lesson["G"]) == 0


def test_the_printed_force_infects_people_from_nowhere(lesson):
    assert lesson["from_rest"]["as printed"].final("I") > 0.04
    assert not lesson["from_rest"]["with the factor $I$"]["I"].any()
    with pytest.raises(epi.EpilibError, match="nobody is infected"):
        epi.reproduction_number(lesson["as_printed"])


def test_the_endemic_state_is_where_the_long_run_ends(lesson):
    free, endemic = lesson["states"][r"$\kappa = 0.005$"]
    assert (free.stable, endemic.stable) == (False, True)
    assert endemic["I"] == pytest.approx(CASES[2]["final"]["I"], abs=1e-7)
    assert says(f"{endemic['I']:.1%} ill", f"eigenvalue {lesson['largest'][0]:.2f}")


def test_the_exercises_answers_follow_from_the_lessons_own_work(lesson):
    dying = OUTBREAK | {"gamma_IR": 0.09, "gamma_IM": 0.01, "kappa": 0, "b": 0, "d": 0}
    end = {name: values[-1] for name, values in solved(dying, 1000).items()}
    beta1, R_I, R_A, R_V = sp.symbols("beta1 R_I R_A R_V")
    by_route = lesson["elasticity"](lesson["R_I"] + R_A + R_V, beta1)
    answers = {
        "fatality": 1000 * (end["M"] - 0.001 * 0.1) / (0.999 - end["S"]),
        "waiting": lesson["free"][lesson["S_V"]],
        "entry": lesson["generation"][0, 1],
        "living": sum(lesson["free"].values()),
        "critical_rate": lesson["critical"],
        "endemic_number": lesson["runs"]["quick turnover, endemic"].final(lesson["R_t"]),
        "elasticity": by_route.subs(lesson["R_I"], R_I),
    }
    for name, answer in answers.items():
        assert getattr(lesson["ex"], name).check(answer).status == "right", name


def test_deaths_averted_and_the_effect_of_the_capacity(lesson):
    deaths = [1e5 * solved(OUTBREAK | {"kappa": x}, 365)["M"][-1] for x in (0, 0.005, 0.02, 0.05)]
    assert lesson["died"][[0, 2, 8, 20]] == pytest.approx(deaths, abs=0.1)
    assert says(f"Of {deaths[0]:.0f} deaths", *(f"averts {deaths[0] - x:.0f}" for x in deaths[1:]))
    changes = [{}, {"K": 0.1}, {"kappa": 0.01}]
    usual, cautious, faster = (solved(OUTBREAK | change, 100)["I"].max() for change in changes)
    assert says(f"from {usual:.1%} to {cautious:.1%}", f"only to {faster:.1%}")
    assert (np.diff(lesson["peaks"]) > 0).all()
    assert (lesson["peaks"] < lesson["capacities"]).all()


def test_where_the_model_breaks(lesson):
    path = solved(lesson["harsh"], 8)
    day = path["t"][np.argmax(path["A"] < 0)]
    assert says(f"On day {day:.2f}")
    assert f"{day:.2f}" in str(lesson["caught"][0].message)
    assert min(lesson["safe"][x].min() for x in NAMES) > -1e-9


def test_the_critical_rate_is_where_a_few_cases_stop_growing(lesson):
    def growth(kappa):
        params = QUICK | {"kappa": kappa}
        S = 0.01 / (kappa + 0.01)
        rest = np.array([S, 0, 0, 0, 0, kappa * S / (params["gamma_SV"] + 0.01), 0])
        slopes = np.imag([papers_rates(rest + 1e-20j * push, params) for push in np.eye(7)]) * 1e20
        return np.linalg.eigvals(slopes[np.ix_([1, 2, 6], [1, 2, 6])]).real.max()

    assert lesson["kappa_c"] == pytest.approx(brentq(growth, 0, 0.1), rel=1e-8)
    assert says(f"it is {lesson['kappa_c']:.4f} a day")


def test_a_poor_vaccine_raises_the_number_but_lowers_the_deaths(lesson):
    harmful = [QUICK | {"beta3": 0.6, "gamma_SV": 0, "kappa": x} for x in (0, 0.005, 0.1)]
    assert (np.diff([float(lesson["R_c"].subs(params)) for params in harmful]) > 0).all()
    assert (np.diff([solved(params, 365)["M"][-1] for params in harmful]) < 0).all()
    lasts = 1 / (1 / 7 + 0.0001 + 0.01)
    assert says(f"$cd = {0.6 * lasts:.2f}$", f"$bNc = {0.25 * lasts:.2f}$")


def test_the_wave_turns_as_the_effective_number_passes_one(lesson):
    wave = lesson["wave"]
    assert lesson["turn"] == pytest.approx(wave.peak("I + A + I_V").time, abs=0.5)
    assert says(f"$R_t$ is {0.999 * (CASES[0]['R0'] - 0.005 * CASES[0]['R_I']):.2f}")


def test_the_elasticities_match_finite_differences(lesson):
    number = sp.lambdify(list(map(sp.Symbol, QUICK)), lesson["R_c"])
    for q, effect in lesson["effects"].items():
        up, down = (number(**QUICK | {q.name: QUICK[q.name] * np.exp(h)}) for h in (1e-5, -1e-5))
        assert effect == pytest.approx(np.log(up / down) / 2e-5, abs=1e-6)
    assert len(lesson["effects"]) == 15
    assert says(f"by {CASES[2]['R_I'] / CASES[2]['R0']:.2f}%")
