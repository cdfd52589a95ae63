"""Fail if the working tree is confirmed slower than a commit: ``python -m benchmarks.guard [REV]``.

Identical code varies by half on a shared machine. So a suspect benchmark is run again, on the two
sides in turn, and counts only if its best time stays over the limit. Both sides run in this
environment, which spares asv building one.
"""

import compileall
import json
import os
import re
import subprocess
import sys
import tempfile
from contextlib import nullcontext
from pathlib import Path

ROOT = Path(__file__).parents[1]
LIMIT, RETRIES = 1.5, 4


def asv(*arguments, source, scratch):
    """Run asv on the package under `source`."""
    settings = json.loads((ROOT / "asv.conf.json").read_text())
    settings |= {"repo": str(ROOT), "benchmark_dir": str(ROOT / settings["benchmark_dir"])}
    (scratch / "asv.conf.json").write_text(json.dumps(settings | {"matrix": {}}))
    environment = os.environ | {"ASV_PYTHONPATH": str(source), "HOME": str(scratch)}
    command = [sys.executable, "-m", "asv", *arguments]
    return subprocess.run(command, cwd=scratch, env=environment, capture_output=True, text=True)


def measure(source, pattern, *, must_pass, options=()):
    """The result of each benchmark that matches `pattern` and works on that side."""
    with tempfile.TemporaryDirectory() as folder:
        place = {"source": source, "scratch": Path(folder)}
        asv("machine", "--yes", **place)
        run = ["run", "-E", "existing", "--set-commit-hash", "HEAD", "--show-stderr", *options]
        if sys.platform == "linux":  # which spares each benchmark the loading of libraries
            run += ["--launch-method", "forkserver"]
        outcome = asv(*run, "--bench", pattern, **place)
        if must_pass and outcome.returncode:
            sys.exit(f"{outcome.stdout}{outcome.stderr}\nA benchmark is broken.")
        files = list(Path(folder).glob(".asv/results/*/*-existing*.json"))
        if not files:
            sys.exit(f"{outcome.stdout}{outcome.stderr}\nasv measured nothing.")
        results = json.loads(files[0].read_text())["results"]
    return {name: row[0][0] for name, row in results.items() if row[0] and row[0][0] is not None}


def unpack(revision, folder):
    """Put the package as of `revision` in `folder`. Return git's complaint if it has none."""
    command = ["git", "archive", revision, "gerrykern"]
    archive = subprocess.run(command, cwd=ROOT, capture_output=True)
    if archive.returncode:
        return f"Cannot compare with {revision}: {archive.stderr.decode().strip()}"
    subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
    return None


def warming_up(source):
    """Compile the package under `source`. Leaving this context waits for its kernels."""
    compileall.compile_dir(Path(source, "gerrykern"), quiet=2)
    command = [sys.executable, "-m", "gerrykern", "compile"]
    return subprocess.Popen(command, cwd=source, stderr=subprocess.DEVNULL)


def main(named=None):
    revision = named or "HEAD~1"
    with tempfile.TemporaryDirectory() as old:
        missing = unpack(revision, old)
        if missing and named:
            sys.exit(missing)
        compileall.compile_dir(ROOT / "gerrykern", quiet=2)
        with nullcontext() if missing else warming_up(old):  # while no time is being kept
            untimed = r"\.(peakmem|track|timeraw)_"
            others = measure(ROOT, untimed, must_pass=True, options=["--quick"])
        print(f"Ran {len(others)} benchmarks of memory, error and start-up.")
        if missing:
            print(f"{missing}\nSPEED IS NOT GUARDED in this run. Clone with --depth 2 or more.")

        before, now, pattern = {}, {}, r"\.time_"
        sides = [(ROOT, now)] if missing else [(old, before), (ROOT, now)]
        for _ in range(1 + RETRIES):
            for source, best in sides:
                for name, seconds in measure(source, pattern, must_pass=best is now).items():
                    best[name] = min(seconds, best.get(name, seconds))
            slower = [name for name in before if now[name] > LIMIT * before[name]]
            if not slower:
                break
            pattern = "|".join(f"^{re.escape(name)}$" for name in slower)
    for name, seconds in now.items():
        change = f"{seconds / before[name]:.2f} times {revision}" if name in before else "new"
        print(f"{name:50} {seconds * 1000:8.1f} ms   {change}")
    if slower:
        sys.exit(f"Confirmed over {LIMIT} times slower than {revision}: {', '.join(slower)}")


if __name__ == "__main__":
    main(*sys.argv[1:])
