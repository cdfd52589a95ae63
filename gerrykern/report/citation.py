"""How to cite an audit and make it again, without a word of the user's own folders."""

import inspect
import os
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import PurePath

from gerrykern.detect import wording
from gerrykern.detect.outcome import Audit
from gerrykern.detect.ranks import ALPHA
from gerrykern.results.table import origin_of
from gerrykern.support import shell
from gerrykern.support.text import count, encodable
from gerrykern.support.version import __version__
from gerrykern.tables.origin import as_code

# A saved model's notes name files of which nothing else is known.
_FOLDERS = re.compile(r"""(?<![\w.:/'")])(?:~?/|[A-Za-z]:\\|\\\\)(?! )(?:[^/\\:\n]+[/\\])+""")


def _absolute(path: str) -> PurePath:
    return PurePath(os.path.abspath(os.path.expanduser(path)))  # noqa: PTH100, PTH111


def short_names(paths: Iterable[str]) -> dict[str, str]:
    """Each path's file name, with as many of its folders as tell it from the others.

    >>> short_names(["/data/2019/votes.csv", "/data/2024/votes.csv", "/data/parties.csv"])
    {'/data/2019/votes.csv': '2019/votes.csv', '/data/2024/votes.csv': '2024/votes.csv', \
'/data/parties.csv': 'parties.csv'}
    """
    whole = {path: _absolute(path).parts[1:] for path in paths}
    depth = dict.fromkeys(whole.values(), 1)
    while True:
        uses = Counter(parts[-n:] for parts, n in depth.items())
        shared = [parts for parts, n in depth.items() if uses[parts[-n:]] > 1 and n < len(parts)]
        if not shared:
            return {path: "/".join(parts[-depth[parts] :]) for path, parts in whole.items()}
        depth |= {parts: depth[parts] + 1 for parts in shared}


class ShortNames:
    """Takes the user's folders out of texts and commands that name these `paths`."""

    def __init__(self, paths: Iterable[str]) -> None:
        names = short_names(paths)
        # Where names collide, an election is called after the absolute path of its file.
        self._names = {_absolute(path).as_posix(): name for path, name in names.items()} | names
        self._names |= {repr(path): repr(name) for path, name in names.items()}
        spelt = sorted(
            (old for old, new in self._names.items() if old != new), key=len, reverse=True
        )
        self._paths = re.compile("|".join(map(re.escape, spelt)) or "(?!)")

    def text(self, text: str) -> str:
        """A text in which the files go by their short names."""
        return self._paths.sub(lambda found: self._names[found[0]], text)

    def command(self, words: Sequence[str]) -> str:
        """The same for a command, which is quoted for a shell."""
        return shell.join(self._names.get(word, word) for word in map(encodable, words))


class Citation:
    """The facts to cite. `command` holds the words of any command that made the audit."""

    def __init__(self, audit: Audit, command: Sequence[str] = ()) -> None:
        self.audit, self.command = audit, command
        workings = audit.workings
        origins = (
            origin_of(audit.results),
            workings.index and workings.index.origin,
            workings.reference.origin,
        )
        self._short = ShortNames(path for origin in origins if origin for path in origin.paths)

    def without_folders(self, text: str) -> str:
        """A text in which the audit's files go by their short names."""
        return self._short.text(text)

    def without_any_folders(self, note: str) -> str:
        """The same for a note that was saved with a model."""
        return _FOLDERS.sub("", self.without_folders(note))

    def facts(self) -> dict[str, str]:
        """What was read, what it was compared with, and by what."""
        workings, reference = self.audit.workings, self.audit.workings.reference
        verdict = f"{reference.label} ({count(len(reference.elections), 'election')})"
        if reference.origin:
            verdict += f", from {self._listed(reference.origin.sources)}"
        facts = {"Results": self.sources(), "Reference for the verdict": verdict}
        if workings.index is not None:
            own = wording.is_own_reference(self.audit) and not self._is_saved()
            name = (
                "the audited elections themselves"
                if own
                else self._listed(workings.index.origin.sources)
            )
            size = count(len(workings.index.reference_index), "election")
            facts["Training set for the index"] = f"{name} ({size})"
        return facts | {"Software": f"gerrykern {__version__}"}

    def sources(self) -> str:
        """The files of results."""
        return self._listed(origin_of(self.audit.results).sources)

    def credit(self) -> str:
        """The line under a saved chart."""
        first, *rest = origin_of(self.audit.results).sources
        sources = self.without_folders(first)
        if rest:
            sources += f" and {len(rest):,} more"
        reference = self.audit.workings.reference.label
        return f"Data: {sources}. Made with gerrykern {__version__} (reference: {reference})."

    def recipe(self) -> str:
        """The command, or else the Python, that makes this audit from files of those names."""
        if self.command:
            return self._short.command(self.command)
        return self.without_folders(f"import gerrykern as gk\n{self._python()}")

    def _listed(self, sources: Sequence[str]) -> str:
        return ", ".join(map(self.without_folders, sources))

    def _is_saved(self) -> bool:
        from gerrykern.detect.detector import LOADED

        model = self.audit.workings.index
        return model is not None and model.origin.call.startswith(LOADED)

    def _python(self) -> str:
        workings, results = self.audit.workings, origin_of(self.audit.results).call
        test = (
            [f"margin_test={workings.reference.origin.call}"] if workings.reference.origin else []
        )
        if (model := workings.index) is None:
            alpha = [f"alpha={as_code(workings.alpha)}"] if workings.alpha != ALPHA else []
            index = [] if workings.wants_index else ["index=False"]
            return f"gk.audit({', '.join([results, *test, *index, *alpha])})"
        defaults = inspect.signature(type(self.audit.detector)).parameters
        options = [
            f"{name}={code}"
            for name, value in model.options.items()
            if name != "n_jobs" and (code := as_code(value, name)) != repr(defaults[name].default)
        ]
        given = ["threshold=threshold"] if model.has_given_threshold else []
        if self._is_saved():
            detector = f"{model.origin.call}.set_params(alpha={as_code(workings.alpha)})"
        elif model.origin.call == results and wording.is_own_reference(self.audit):
            return f"gk.audit({', '.join([results, *test, *given, *options])})"
        else:
            reference = model.origin.call if model.origin.paths else "reference"
            detector = (
                f"gk.BiasDetector({', '.join(options)}).fit({', '.join([reference, *given])})"
            )
        return f"{detector}.audit({', '.join([results, *test])})"
