"""Properties that every model made of well-formed flows must have."""

import random

import numpy as np
import pytest

import epilib as epi

pytestmark = pytest.mark.filterwarnings("error::epilib.EpilibWarning")


def random_model(seed):
    """A closed population whose disease-free state is isolated and stable without infection."""
    draw = random.Random(seed)
    healthy = ["S", "V"][: draw.randint(1, 2)]
    infected = ["I", "E", "A"][: draw.randint(1, 3)]
    flows = [f"S -> {draw.choice(infected)} : K*S*{x}" for x in infected]
    flows += [f"{x} -> {draw.choice(healthy)} : K*{x}" for x in infected]
    flows += [
        f"{a} -> {b} : K*{a}" for a in infected for b in infected if a != b and draw.random() < 0.4
    ]
    flows += [f"{a} -> {b} : K*{a}" for a in healthy for b in healthy if a != b]
    text = "\n".join(flow.replace("K", f"k{index}") for index, flow in enumerate(flows))
    params = {f"k{index}": draw.randint(1, 40) / 10 for index in range(len(flows))}
    start = {name: draw.random() for name in healthy + infected}
    return epi.Model(text, infected=infected), params, start


@pytest.mark.parametrize("seed", range(30))
def test_people_are_conserved_and_never_negative(seed):
    model, params, start = random_model(seed)
    run = epi.simulate(model, params, start, t=100)
    curves = np.array([run[state] for state in model.states])
    assert curves.min() >= 0
    assert curves.sum(axis=0) == pytest.approx(sum(start.values()), rel=1e-9)


def test_the_disease_free_state_is_stable_exactly_when_r0_is_below_one():
    outcomes = []
    for seed in range(40):
        model, params, _ = random_model(seed)
        matrix = epi.next_generation(model, total=1).matrix.subs(params)
        number = np.abs(np.linalg.eigvals(np.array(matrix, float))).max()
        if len(model.infected) < 3:
            assert float(epi.reproduction_number(model, total=1).subs(params)) == pytest.approx(
                number
            )
        if abs(number - 1) > 0.01:
            free = epi.steady_states(model, params, total=1)[0]
            assert not any(free[state] for state in model.infected)
            assert free.stable == (number < 1), seed
            outcomes.append(free.stable)
    assert min(outcomes.count(True), outcomes.count(False)) >= 8
