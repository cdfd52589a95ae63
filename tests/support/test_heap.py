import os
import platform

import pytest

from tests.programs import python


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="needs the GNU C library")
def test_freed_arrays_are_used_again_only_within_the_context():
    code = """
        import resource, numpy as np
        from gerrykern.support.heap import roomy_heap
        def fresh_pages():
            before = resource.getrusage(resource.RUSAGE_SELF).ru_minflt
            for _ in range(100):
                np.ones(200_000)
            return resource.getrusage(resource.RUSAGE_SELF).ru_minflt - before
        with roomy_heap():
            with roomy_heap():
                pass
            within = fresh_pages()
        print(within, fresh_pages())
    """
    outcome = python(code, env=os.environ | {"MALLOC_TRIM_THRESHOLD_": "65536"})
    within, after = map(int, outcome.stdout.split())
    assert 10 * within < after
