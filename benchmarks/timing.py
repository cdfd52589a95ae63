"""Time several jobs side by side, and print the outcome."""

import statistics
import time


def race(*jobs, rounds=5):
    """Median seconds of each job, after a warm-up. Taking turns evens out a noisy machine."""
    times = [[] for _ in jobs]
    for _ in range(rounds + 1):
        for job, taken in zip(jobs, times, strict=True):
            start = time.perf_counter()
            job()
            taken.append(time.perf_counter() - start)
    return [statistics.median(taken[1:]) for taken in times]


def header():
    print("| Job | gerrykern | Against | Its time | Ratio |\n| --- | ---: | --- | ---: | ---: |")


def row(job, ours, peer, theirs):
    """One line of a Markdown table. The ratio is the peer's time over ours."""
    ratio = theirs / ours
    shown = f"{ratio:,.0f}" if ratio >= 20 else f"{ratio:.3g}"
    print(f"| {job} | {_seconds(ours)} | {peer} | {_seconds(theirs)} | {shown} |", flush=True)


def _seconds(value):
    return f"{value:.3g} s" if value >= 1 else f"{value * 1000:.3g} ms"
