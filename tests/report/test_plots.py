"""The plots for matplotlib draw the audit's own numbers."""

import numpy as np
import pandas as pd
import pytest

import gerrykern as gk
from gerrykern.detect.calibration import outside_central
from gerrykern.report import canvas
from tests.facts import states
from tests.samples import HOSTILE, two_way, with_unopposed

OF_A_PARTY = ["plot_seat_parts", "plot_margins", "plot_district_sizes", "plot_swing"]
OF_AN_ELECTION = [
    "plot_usual_seats",
    "plot_edge",
    "plot_level_votes",
    "plot_among_reference",
    "plot_history",
]


@pytest.fixture(scope="module")
def packed():
    return gk.audit(two_way([56, 25, 53, 58, 20, 57], cast=[100, 200, 100, 100, 400, 100]))


def test_names_stay_text_in_plots(audited):
    figure = canvas.new_figure(5, 4)
    ax = gk.report.plot_seats_votes(
        dict.fromkeys([*HOSTILE, "_hidden"], audited), ax=figure.subplots()
    )
    assert canvas.image(figure).startswith(b"\x89PNG")  # a formula would fail to parse
    assert len(ax.get_legend().get_texts()) == 6


def test_the_plots_draw_the_models_numbers(audited):
    curve = gk.report.plot_thresholds(audited, 4).lines[-1]
    np.testing.assert_allclose(curve.get_ydata()[[0, -1]], [0.5, 0.25])
    observed, expected, residual = (
        gk.report.plot_seat_shares(audited, kind).collections[0].get_array()
        for kind in ("observed", "expected", "residual")
    )
    np.testing.assert_allclose(np.sort(observed - expected), np.sort(residual))
    for line in gk.report.plot_calibration(audited.detector).lines[1:]:
        assert (np.diff(line.get_ydata()) >= 0).all()


def test_calibration_by_hand():
    parties = pd.DataFrame({"prob_fewer": [0, 0.5, 0.99], "prob_same": [0.5, 0, 0]})
    found = outside_central(parties.assign(vote_share=0.5, contested=20))
    assert found == pytest.approx({"15+": (0.1 + 0 + 1) / 3})


@pytest.mark.parametrize("name", OF_A_PARTY + OF_AN_ELECTION)
def test_each_chart_draws_on_the_given_axes_and_keeps_names_as_text(name):
    years = (two_way([56, 25, 53, 58, 20 + n], f"{HOSTILE[1]} {2000 + n}") for n in range(2))
    table = pd.concat(years).replace({"party": {"A": HOSTILE[1], "B": "_hidden"}})
    table["district"] = table.district.map(r"$\bar{}$ {}".replace("{}", "", 1).format)
    figure = canvas.new_figure(6, 4)
    ax = figure.subplots()
    assert getattr(gk.report, name)(gk.audit(table), ax=ax) is ax
    assert canvas.image(figure).startswith(b"\x89PNG")
    with pytest.raises(gk.InputError, match="needs an Audit; got a DataFrame"):
        getattr(gk.report, name)(table)


def test_the_waterfall_runs_from_the_proportional_share_to_the_seats(packed):
    row = packed.margins.set_index("party").loc["B"]
    bars = gk.report.plot_seat_parts(packed, "Odd", "B").patches
    parts = row[["seats_proportional", "seats_bonus", "seats_size", "seats_distribution"]]
    assert [bar.get_width() for bar in bars] == pytest.approx([*parts, 2])
    assert [bar.get_x() for bar in bars] == pytest.approx([0, *parts.cumsum()[:3], 0])


def test_districts_are_ranked_and_named(packed):
    ax = gk.report.plot_margins(packed, party="A")
    assert [bar.get_height() for bar in ax.patches] == pytest.approx([-60, -50, 6, 12, 14, 16])
    assert [label.get_text() for label in ax.get_xticklabels()] == list("412053")


def test_sizes_have_their_two_averages(packed):
    legend = gk.report.plot_district_sizes(packed, party="A").get_legend().get_texts()
    lost, won = (text.get_text() for text in legend)
    assert states(lost, "Lost", "30,000")
    assert states(won, "Won", "10,000")


def test_the_swing_and_the_usual_seats(packed):
    line = gk.report.plot_swing(packed, party="A").lines[0]
    assert line.get_ydata().tolist() == [3] * 4 + [3.5] + [4] * 16
    ax = gk.report.plot_usual_seats(packed)
    assert ax.lines[-1].get_xdata().tolist() == packed.margins.seats.tolist()
    assert [bar.get_x() for bar in ax.patches] == packed.margins.usual_low.tolist()


def test_the_edge_and_level_votes_are_drawn_where_they_are(packed):
    ax = gk.report.plot_edge(packed)
    assert ax.lines[0].get_xdata().tolist() == packed.margins.edge.tolist()
    assert [bar.get_x() for bar in ax.patches] == packed.margins.edge_low.tolist()
    # B leads by 29.2 points, and a swing to A takes neither of its districts.
    marks = [line.get_xydata() for line in gk.report.plot_level_votes(packed).lines[1:4:2]]
    np.testing.assert_allclose(marks, [[[0, 2], [29.2, 2]], [[0, 4], [29.2, 4]]])
    with pytest.raises(gk.InputError, match=r"version 2.* has no lasting edge"):
        gk.report.plot_edge(gk.audit(packed.results, margin_test=gk.MarginTest.built_in(2)))
    with pytest.raises(gk.InputError, match="too far apart"):
        gk.report.plot_level_votes(gk.audit(two_way([80, 85, 90, 95, 88])))


def test_estimates_are_drawn_hollow_and_never_as_votes():
    audit = gk.audit(with_unopposed(two_way([56, 25, 53, 58, 20, 57]), 2))
    ax = gk.report.plot_margins(audit, party="A")
    assert [bar.get_facecolor() for bar in ax.patches].count((1, 1, 1, 1)) == 2
    assert {"A alone 0", "A alone 1"} < {label.get_text() for label in ax.get_xticklabels()}
    dots = gk.report.plot_district_sizes(audit, party="A").lines[:-1]
    assert {y for line in dots for y in line.get_ydata()} == {10_000}
    for name in (*OF_A_PARTY, *OF_AN_ELECTION[:3]):
        assert states(getattr(gk.report, name)(audit).get_title(), "estimated", "2 seats")


def test_history_needs_a_series(packed):
    with pytest.raises(gk.InputError, match=r"No election .* series"):
        gk.report.plot_history(packed)


def curve_of(source, **options):
    x, y = gk.report.plot_seats_votes(source, **options).lines[0].get_data()
    return np.ravel(x), y


def test_the_seats_votes_curve_stays_where_the_data_is():
    """Three odd parties sweep the board with few votes. All the others are near half."""
    rng = np.random.default_rng(0)
    usual = [two_way(rng.normal(rng.normal(50, 4), 8, 12), f"Usual {n}") for n in range(80)]
    odd = [
        pd.DataFrame(
            [
                (f"Odd {n}", d, "A" if p == 0 else f"{d} {p}", 20 - p - n)
                for d in range(12)
                for p in range(7)
            ],
            columns=usual[0].columns,
        )
        for n in range(3)
    ]
    x, y = curve_of(gk.audit(pd.concat(usual + odd)))
    assert 0.35 < x[~np.isnan(y)].min() < 0.45 < 0.55 < x[~np.isnan(y)].max() < 0.65
    assert np.nanmin(np.diff(y)) > 0


@pytest.mark.parametrize("name", ["us-house", "national", "subnational"])
def test_real_seats_votes_curves_rise(real_audit, name):
    y = curve_of(real_audit(name))[1]
    assert (np.fmax.accumulate(y) - y)[~np.isnan(y)].max() < 0.01
    assert np.nanmax(y) - np.nanmin(y) > 0.5


def test_the_seats_votes_plot_marks_an_election(audited, packed):
    for source, election, name in (
        (audited, "Simulated 007", "Simulated 007"),
        (audited.detector, packed, "Odd"),
    ):
        ax = gk.report.plot_seats_votes(source, election=election)
        marks = next(line for line in ax.lines if line.get_label() == name)
        parties = (packed if election is packed else audited).parties
        own = parties[(parties.election == name) & (parties.weight >= 0.05)]
        np.testing.assert_allclose(marks.get_xydata(), own[["vote_share", "seat_share"]])
        assert [text.get_text() for text in ax.texts] == own.party.tolist()
    with pytest.raises(gk.InputError, match="give its Audit"):
        gk.report.plot_seats_votes(audited.detector, election="Simulated 007")
