import pytest


@pytest.fixture
def timed(benchmark):
    return lambda job, *args: benchmark.pedantic(job, args, rounds=5, warmup_rounds=1)
