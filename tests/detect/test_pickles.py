"""A pickle names its classes, so those that 0.1.0 wrote must still be found."""

import pickle

import gerrykern as gk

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
