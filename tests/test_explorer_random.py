"""Random runs in an explorer and in a chart."""

import numpy as np
import pytest
from exploring import Hand, work_every_control

import epilib as epi
from epilib.explorer.panels import marks

SIR = epi.Model("N = S + I + R \n S -> I : beta*S*I/N \n I -> R : gamma*I", infected=["I"])
RATES, START = {"beta": 0.5, "gamma": 0.25}, {"S": 297, "I": 3}
EXTRAS = ["curves", "phase", "log", "play"]


def drawn(lab, panel="series", progress=1):
    return [line.get_xydata() for line in marks(panel, lab._look, lab._outcome(), progress)]


def test_the_lines_and_the_readout_are_the_runs_of_gillespie_for_the_seed():
    readout = {"mean": lambda runs: runs.final("R").mean(), "end": lambda run: run.t[-1]}
    lab = epi.explore(SIR, RATES, START, t=50, runs=7, curves=["I"], readout=readout)
    lab.set(seed=9, beta=0.7, t=20)
    times = drawn(lab)[0][:, 0]
    runs = epi.gillespie(SIR, RATES | {"beta": 0.7}, START, times, runs=7, seed=9)
    assert times[-1] == 20 and len(drawn(lab)) == 8
    assert np.array_equal(np.array(drawn(lab)[:7])[:, :, 1], runs["I"])
    assert np.array_equal(drawn(lab, "phase")[:7], np.stack([runs["S"], runs["I"]], axis=2))
    assert max(line[-1, 0] for line in drawn(lab, progress=0.5)) == pytest.approx(10)
    mean, end, peak = lab._outcome().figures
    assert (mean, end) == (f"mean = {runs.final('R').mean():.4g}", "end = 20")
    assert peak.startswith("equations: ")


def test_default_sliders_stop_at_whole_people_and_every_control_works():
    lab = epi.explore(SIR, RATES, START, runs=5, extras=EXTRAS)
    assert all(x == round(x) for name in ("S", "I", "R", "seed") for x in lab._stops[name])
    work_every_control(lab)


def test_a_pin_keeps_only_the_equations():
    lab = epi.explore(SIR, RATES, START, runs=5, curves=["I"], panels=["series"])
    with Hand(lab) as hand:
        hand.ask(("pin",))
        assert len(lab._picture.panels[0].still) == 1


@pytest.mark.parametrize(
    ("change", "message"), [({"I": 0.5}, "whole people"), ({"seed": 1.5}, "seed")]
)
def test_a_fraction_is_refused_in_the_widget(change, message):
    lab = epi.explore(SIR, RATES, START, runs=5)
    lab.set(**change)
    assert message in lab._outcome().error


@pytest.mark.parametrize("runs", [-1, 2.5, 201, True, "5"])
def test_a_bad_number_of_runs_is_refused(runs):
    with pytest.raises(epi.EpilibError, match="runs must be"):
        epi.explore(SIR, RATES, START, runs=runs)


def test_a_parameter_called_seed_is_never_overwritten():
    model = epi.Model("-> X : seed")
    assert epi.explore(model, {"seed": 3}, {}).run.params == {"seed": 3}
    with pytest.raises(epi.EpilibError, match="Rename"):
        epi.explore(model, {"seed": 3}, {}, runs=2)


def test_a_chart_draws_each_row_as_a_path_under_one_label():
    rows = [[1, 2, 3], [4, 5, 6]]
    ax = epi.plot_curves([0, 1, 2], {}, paths={"runs": rows})
    assert [line.get_ydata().tolist() for line in ax.lines if len(line.get_xdata())] == rows
    assert ax.get_legend_handles_labels()[1] == ["runs"]


def test_bars_are_centred_and_do_not_overlap():
    bars = epi.plot_curves([10, 30, 70], {}, bars={"towns": [5, 0, 2]}).patches
    assert [(bar.get_center()[0], bar.get_height()) for bar in bars] == [(10, 5), (30, 0), (70, 2)]
    assert 10 < bars[0].get_width() <= 20


@pytest.mark.parametrize(
    ("rows", "message"), [(np.ones((501, 3)), "501 rows"), (np.ones((3, 2)), "same length")]
)
def test_too_many_paths_or_a_transposed_table_is_refused(rows, message):
    with pytest.raises(epi.EpilibError, match=message):
        epi.plot_curves([0, 1, 2], {}, paths={"runs": rows})
