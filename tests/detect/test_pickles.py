"""A pickle names its classes, so those that 0.1.0 wrote must still be found."""

import pickle

import gerrykern as gk
from gerrykern.tables.notes import Count, warning

EARLIER_NAMES = {
    b"index.training\nTrainingSet\n": b"index.reference\nReference\n",
    b"index.training\nParties\n": b"index.reference\nParties\n",
    b"margin.table\nReferenceTable\n": b"margin.table\nTable\n",
}


def test_estimators_pickled_under_the_earlier_names(corpus, audited):
    data = pickle.dumps((audited.detector, gk.MarginTest.built_in()), protocol=2)
    for name, earlier in EARLIER_NAMES.items():
        assert name in data
        data = data.replace(name, earlier)
    detector, margin_test = pickle.loads(data)
    assert detector.audit(corpus.results, margin_test=margin_test).elections.equals(
        audited.elections
    )


def test_results_pickled_before_their_modules_moved(corpus):
    results = gk.read_results(corpus.results.table.head(400))
    results.notes.append(warning("Dropped {n}", n=Count(2, "row")))
    data = pickle.dumps(results, protocol=2)
    for now, earlier in [
        (b"tables.notes\n", b"results.account.notes\n"),
        (b"tables.origin\n", b"results.account.origin\n"),
        (b"results.dropped\n", b"results.account.dropped\n"),
        (b"tables.labels\n", b"results.text.labels\n"),
        (b"tables.spelling\n", b"results.text.spelling\n"),
    ]:
        data = data.replace(now, earlier)
    assert b"results.account.notes\nNote\n" in data
    for written in (data, data.replace(b"notes\nNote\n", b"notes\nFileNote\n")):
        loaded = pickle.loads(written)
        assert loaded.table.equals(results.table)
        assert loaded.notes[-1].facts == results.notes[-1].facts
