"""What each release really pickled still loads, and answers as it did. See tests/pickles.py."""

import lzma
import pickle
import warnings

import numpy as np
import pandas as pd
import pytest

import gerrykern as gk
from tests.facts import states
from tests.pickles import answers
from tests.places import FIXTURES

pytestmark = pytest.mark.skipif(
    not pd.__version__.startswith("3."), reason="pandas 3 wrote the frames in these pickles"
)


@pytest.fixture(scope="module", params=["0.1.0", "0.2.0", "0.3.0"])
def pickled(request):
    with warnings.catch_warnings(action="ignore"):  # scikit-learn's, if its version differs
        return pickle.loads(
            lzma.decompress((FIXTURES / f"pickled-{request.param}.xz").read_bytes())
        )


def test_they_answer_as_they_did(pickled):
    objects, expected = pickled
    seats = expected["margins of many"].set_index(["election", "party"]).seats
    many = expected["many"]  # a party that won nothing was once said to have gained
    many.loc[
        [seats.get(pair) == 0 for pair in zip(many.election, many.gained, strict=True)], "gained"
    ] = ""
    for name, table in answers(objects).items():
        pd.testing.assert_frame_equal(table[expected[name].columns], expected[name], obj=name)


def test_they_can_do_what_has_been_added_since(pickled, tmp_path):
    objects, _ = pickled
    audit = objects["audit of many"]
    first = audit.elections.sort_values("p_value").iloc[0]
    assert states(audit.sentence(first.election), first.election, first.verdict)
    assert (audit.elections.size_ratio >= 1).all()
    audit.to_html(tmp_path / "audit.html")
    assert "The index is a second test" in (tmp_path / "audit.html").read_text()
    assert states(audit._repr_html_(), "index", "compared 22 elections")
    assert objects["audit of one"].results.dropped.reason.tolist() == ["unopposed"]
    low, high = objects["model"].interval(np.zeros((1, 2)))[0]
    assert low < 0 < high
    gk.report.write_plan_report(objects["plan audit"], tmp_path / "plan.html")
    seats = objects["plan audit"].comparisons[0].parties.seats
    page = (tmp_path / "plan.html").read_text()
    assert "<h1" in page and all(f">{n:g}<" in page for n in seats)
    again = pickle.loads(pickle.dumps(objects))
    assert again["audit of many"].sentence() == audit.sentence()
