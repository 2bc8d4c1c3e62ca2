"""The explorer, worked without a browser."""

import csv
import gc
import math
import weakref

import numpy as np
import pytest
import sympy
from exploring import Hand, pixels, work_every_control
from scipy.integrate import solve_ivp

import epilib as epi
from epilib.explorer.controls import stops

SIR = epi.Model("N = S + I + R \n S -> I : beta*S*I/N \n I -> R : gamma*I", infected=["I"])
SIRS = epi.Model("S -> I : beta*S*I \n I -> R : delta*I \n R -> S : epsilon*R", infected=["I"])
RATES, START = {"beta": 0.3, "gamma": 0.1}, {"S": 0.99, "I": 0.01}


def sir(**options):
    return epi.explore(SIR, RATES, START, t=100, **options)


def figures(lab):
    return lab._outcome().figures


def true_peak(r0, s, i):
    return s + i - (1 + math.log(r0 * s)) / r0


@pytest.mark.parametrize(
    ("text", "params", "start"),
    [
        (SIR.text, RATES, {"S": 8e9, "I": 1}),
        (SIR.text, RATES, {"S": 9, "I": 1}),
        (SIR.text, {"beta": 1e3, "gamma": 1e-3}, START),
        (SIR.text, {"beta": epi.Steps({0: 0.3, 20: 0.1}), "gamma": 0.1}, START),
        ("X -> : X/tau", {"tau": 5}, {"X": 3}),
        ("S -> I : p*S*I \n S -> A : (1 - p)*S*I \n I -> : I \n A -> : A", {"p": 0.6}, START),
        ("S -> I : (1 + a*sin(t))*S*I \n I -> S : I/2", {"a": 0.2}, START),
    ],
)
def test_any_model_works_with_no_further_arguments(text, params, start):
    work_every_control(epi.explore(epi.Model(text), params, start))


def test_given_values_and_presets_are_neither_rounded_nor_clipped():
    lab = epi.explore(
        SIR, {"beta": 1 / 3, "gamma": 0.1}, {"S": 1, "I": 1e-9},
        sliders={"beta": epi.Slider(0, 1, step=0.1), "I": epi.Slider(0.1, 1)},
        presets={"Far": {"beta": math.pi, "gamma": 1 / 7}},
    )  # fmt: skip
    with Hand(lab) as hand:
        opening = hand.view.frame["values"]["beta"][0]
        assert (lab.run.params["beta"], lab.run["I"][0]) == (1 / 3, 1e-9)
        frame = hand.ask(("preset", "Far"))
        assert lab.run.params == {"beta": math.pi, "gamma": 1 / 7}
        assert (frame["preset"], frame["values"]["beta"][1]) == ("Far", "3.142")
        assert hand.ask(("slide", "beta", opening))["preset"] is None
        assert lab.run.params["beta"] == 1 / 3
        hand.ask(("reset",))
        assert lab.run.params == {"beta": 1 / 3, "gamma": 0.1}


def test_sliders_stop_at_round_values_and_both_ends():
    assert stops(epi.Slider(0, 0.35, step=0.1)) == [0, 0.1, 0.2, 0.3, 0.35]
    assert stops(epi.Slider(1, 5, step=2)) == [1, 3, 5]
    assert {0, 1, 20} < set(stops(epi.Slider(0, 20)))
    ratios = stops(epi.Slider(1e-4, 1, log=True))
    assert (ratios[0], ratios[50], ratios[-1]) == (1e-4, 0.01, 1)


def test_derived_values_follow_their_sliders():
    lab = epi.explore(
        SIR, {}, {"I": 0.1},
        sliders={"σ": epi.Slider(0, 9, value=3), "days": epi.Slider(1, 20, value=10)},
        derive={"gamma": "1/days", "β": sympy.sympify("sigma/days"), "S": "1 - I"},
    )  # fmt: skip
    lab.set(sigma=2, days=4, I=0.25, t=30)
    assert lab.run.params == {"beta": 0.5, "gamma": 0.25}
    assert (lab.run["S"][0], lab.run.t[-1]) == (0.75, 30)
    with pytest.raises(epi.EpilibError, match="beta is worked out from days, sigma"):
        lab.set(beta=1)


@pytest.mark.parametrize(("begin", "length"), [(20, 30), (0, 30), (20, 0), (0, 0)])
def test_a_function_can_make_a_lockdown(begin, length):
    def lockdown(beta, begin, length):
        return epi.Steps({0: beta, begin: beta / 4, begin + length: beta})

    def rates(t, y):
        cases = 0.3 / (4 if begin <= t < begin + length else 1) * y[0] * y[1]
        return [-cases, cases - 0.1 * y[1]]

    days = epi.Slider(0, 50, step=1, value=10)
    lab = sir(sliders={"begin": days, "length": days}, derive={"beta": lockdown})
    with Hand(lab) as hand:
        hand.ask(("slide", "begin", begin), ("slide", "length", length))
    expected = solve_ivp(rates, (0, 100), [0.99, 0.01], rtol=1e-10, atol=1e-12, max_step=1)
    assert lab.run.final("S") == pytest.approx(expected.y[0, -1], abs=1e-6)


@pytest.mark.parametrize("span", [60, 400, 1000, 2500, 1e6])
def test_the_readout_gives_r0_and_the_true_peak_at_any_span(span):
    lab = sir()
    lab.set(t=span)
    assert figures(lab) == ["R₀ = 3", f"peak of I = {true_peak(3, 0.99, 0.01):.4} after 26.6 days"]
    assert lab._outcome().outlook.endswith(("infection dies out.", "infection is gone."))


def test_the_readout_takes_formulas_and_functions_and_omits_the_undefined():
    lab = sir(
        readout={"R_e": "beta*S/(gamma*N)", "left": lambda run: run["S"][0], "x": lambda _: "y"}
    )
    assert figures(lab)[:3] == ["R_e = 2.97", "left = 0.99", "x: y"]
    lab.set(gamma=0, beta=0)
    assert figures(lab) == ["left = 0.99", "x: y", "peak of I = 0.01 at the start"]


def test_the_sum_of_squares_skips_missing_counts_and_reaches_beyond_the_span():
    lab = sir(data=([10, 0, 30, 10], {"I": [1, 0.01, 2, math.nan]}))
    lab.set(beta=0, t=20)
    expected = (1 - 0.01 * math.exp(-1)) ** 2 + (2 - 0.01 * math.exp(-3)) ** 2
    assert f"sum of squares = {expected:.4}" in figures(lab)
    work_every_control(lab)


def test_equilibria_move_over_the_trace_determinant_plane():
    lab = epi.explore(
        SIRS, {"beta": 4, "delta": 1, "epsilon": 0.2}, START, panels=["trace-determinant"]
    )
    traces = [np.trace(state.jacobian) for state in lab._outcome().equilibria]
    assert traces == pytest.approx([4 - 1 - 0.2, -0.2 - 3 * 0.2 / 1.2])
    assert figures(lab)[-2:] == ["disease-free: saddle", "endemic: stable spiral"]
    lab.set(beta=0.5)
    assert figures(lab)[-2:] == ["disease-free: stable node", "not feasible: saddle"]
    work_every_control(lab)


def test_an_error_shows_in_the_widget_and_leaves_no_old_curve():
    lab = epi.explore(epi.Model("-> I : k*I^2"), {"k": 0.001}, {"I": 1}, t=10, panels=["series"])
    with Hand(lab) as hand:
        before = hand.view.frame
        frame = hand.ask(("type", "k", "1"), scale=2)
        assert "diverges" in frame["error"] and not frame["figures"]

        def red(png):  # Below the legend.
            return (np.ptp(pixels(png)[60:], axis=2) > 100).sum()

        assert red(before["png"]) > 0 and red(frame["png"]) == 0
        with pytest.raises(epi.EpilibError, match="diverges"):
            _ = lab.run
        assert not hand.ask(("reset",))["error"]


def test_warnings_and_faults_in_a_users_function_show_in_the_widget():
    leaky = epi.explore(epi.Model("X -> : k"), {"k": 1}, {"X": 2}, t=5)
    assert "X goes below zero at t = 2" in leaky._frame()["warnings"][0]
    assert "ZeroDivisionError" in sir(readout={"bad": lambda _: 1 / 0})._frame()["error"]


@pytest.mark.parametrize("typed", ["0,5", "fast", "", "9^9^9", "1/0", "sqrt(-1)"])
def test_a_typed_mistake_is_refused_and_changes_nothing(typed):
    with Hand(sir()) as hand:
        assert hand.ask(("type", "gamma", typed))["refusal"]
        assert hand.lab.run.params == RATES
        assert hand.ask(("type", "gamma", "1/14"))["refusal"] == ""
        assert hand.lab.run.params["gamma"] == 1 / 14


def test_blitting_leaves_no_trace_of_earlier_frames():
    with Hand(sir()) as hand:
        first = hand.ask()["png"]
        for scale in (1, 2, 1):
            assert hand.ask(("type", "beta", "0.25"), ("type", "t", "77"), scale=scale) != first
        hand.ask(("pin",), progress=0.5)
        hand.ask(("unpin",), ("type", "beta", "0.3"), ("type", "t", "100"))
        assert (pixels(hand.view.frame["png"]) == pixels(first)).all()


def test_a_pinned_run_is_drawn_named_and_kept_inside_the_axes():
    with Hand(sir(curves=["I"])) as hand:
        frame = hand.ask(("pin",), ("type", "beta", "0.11"), ("type", "t", "20"))
        assert "β = 0.3, time span = 100; peak of I = 0.3038" in frame["pins"][0]
        assert hand.strays() == 0 and hand.lab._picture.panels[0].ax.get_xlim() == (0, 100)
        assert hand.ask(("unpin",))["png"] != frame["png"]


def test_a_deep_trough_stays_inside_a_log_scale():
    lab = sir(log=True, extras=["log", "curves", "phase"])
    work_every_control(lab)
    lab.set(gamma=2)  # I falls as exp(-1.7 t), to 1e-76.
    with Hand(lab) as hand:
        assert hand.strays() == 0 and lab._picture.panels[0].ax.get_ylim()[0] < 1e-75


def test_the_download_is_the_current_run():
    with Hand(sir(extras=["download"])) as hand:
        sent = []
        hand.view.send = sent.append
        hand.ask(("type", "beta", "0"), ("download",))
    last = list(csv.DictReader(sent[0]["csv"].splitlines()))[-1]
    assert float(last["I"]) == pytest.approx(0.01 * math.exp(-10))


def test_explorers_share_no_state():
    first, second = sir(), sir()
    before = second.png
    first.set(beta=0.7)
    assert first.png != before and second.png == before and RATES["beta"] == 0.3


def test_the_bundle_has_a_view_a_still_and_fixed_text():
    lab = sir(alt="Three curves.")
    data, metadata = lab._repr_mimebundle_()
    assert data["application/vnd.jupyter.widget-view+json"]["model_id"] == lab._views[0].model_id
    assert data["text/plain"] == "<explorer: run this cell to use its sliders>"
    still = pixels(data["image/png"])
    assert metadata["image/png"] == {"alt": "Three curves.", "width": still.shape[1] // 2}
    assert (still[0, 0] == 255).all()
    assert sir(readout={"other words": "beta"}).png != lab.png


def test_running_a_cell_again_frees_what_it_showed():
    old = sir()  # Kept, as IPython keeps the value of every cell.
    old._repr_mimebundle_()
    held = [weakref.ref(x) for x in (old._views[0], old._picture.figure, old.run)]
    sir()._repr_mimebundle_()
    gc.collect()
    assert [reference() for reference in held] == [None] * 3
    assert old.run.params == RATES


@pytest.mark.parametrize("words", [r"$\bad{ $", "a_b $5 or $6", "\\", "50% #1 ^_^ {x}_y"])
def test_odd_labels_do_not_break_the_picture(words):
    slider = epi.Slider(0, 1, label=words, unit=words)
    lab = sir(sliders={"beta": slider}, readout={words: "beta"}, time_unit=words, ylabel=words)
    assert not lab._frame()["error"] and lab.png.startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sliders": {"betta": epi.Slider(0, 1)}}, "Did you mean 'beta'"),
        ({"sliders": {"betta": epi.Slider(0, 1, value=1)}}, "changes nothing"),
        ({"sliders": {"beta": (0, 1)}}, "must be an epi.Slider"),
        ({"sliders": {"beta": epi.Slider(0, 1)}, "derive": {"beta": "3*gamma"}}, "is derived"),
        ({"derive": {"beta": "3*gama"}}, "Did you mean 'gamma'"),
        ({"derive": {"beta": lambda gama: 1}}, "Did you mean 'gamma'"),
        ({"presets": {"A": {"gama": 1}}}, "Did you mean 'gamma'"),
        ({"presets": {"A": {"gamma": "0,5"}}}, "with a point"),
        ({"panels": ["phases"]}, "Did you mean 'phase'"),
        ({"curves": [0.99]}, "overwritten"),
        ({"phase": ["S"]}, "two different axes"),
        ({"data": ([1, 2], {"I": [1]})}, "one count for each time"),
        ({"readout": "beta/gamma"}, "must be a dict"),
    ],
)
def test_mistakes_are_named(options, message):
    with pytest.raises(epi.EpilibError, match=message):
        sir(**options)


@pytest.mark.parametrize(
    ("ends", "options"),
    [((1, 0), {}), ((0, 1), {"log": True}), ((0, 1), {"step": 1e-9}), (("0", 1), {})],
)
def test_an_impossible_slider_is_refused(ends, options):
    with pytest.raises(epi.EpilibError, match="slider"):
        epi.Slider(*ends, **options)
