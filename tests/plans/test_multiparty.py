"""The ensemble test on real maps outside the US."""

import pytest

from gerrykern import plans
from tests.facts import states
from tests.real_maps import MAPS, UNDISPUTED, read

pytestmark = pytest.mark.usefixtures("data")


def judged(name, parties, **options):
    graph, plan = read(MAPS[name], parties)
    return plans.audit_plans(graph, plan, effective_n=200, random_state=0, **options).overall[0]


@pytest.mark.parametrize("name", UNDISPUTED)
def test_no_commission_is_accused(name):
    found = judged(name, MAPS[name].candidates or MAPS[name].whole_map)
    assert found.verdict == "ordinary" or "--votes-for" in found.sentence
    assert found.verdict != "unusual"


@pytest.mark.parametrize(("name", "sizes", "lines"), [("Selangor", 3.2, 3.8), ("Johor", 4.2, 2.2)])
def test_malaysias_sizes_and_lines_both_cost_ph_seats(name, sizes, lines):
    found = judged(name, "PH,BN,PN")
    assert (found.verdict, found.party) == ("unusual", "PH")
    split = found.parties.loc[0, ["bias_from_sizes", "bias_from_lines"]]
    assert split.tolist() == pytest.approx([-sizes, -lines], abs=0.4)
    assert states(found.sentence, "Unequal districts cost PH", "the lines", "more")


def test_hungarys_tilt_is_mostly_geography():
    found = judged("Hungary 2014", "Fidesz,Left,Jobbik,LMP", regions="county")
    assert found.verdict == "ordinary" and found.regions.region.nunique() == 20
    assert found.parties.level_seats[0] == 62
    assert found.parties.fair_level_seats[0] == pytest.approx(60, abs=1)
