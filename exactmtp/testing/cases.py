"""The corpus: small named problems, each with its certificate and a line on the mistake it exposes."""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from exactmtp.adapters.pieces import with_a_column_for_each_piece
from exactmtp.base.errors import InputWarning, Unsupported
from exactmtp.formats.certificates import read_certificate
from exactmtp.formats.models import read
from exactmtp.model.problem import Problem
from exactmtp.solvers.results.answers import proved
from exactmtp.solvers.results.result import Result
from exactmtp.testing.float_model import float_model

if TYPE_CHECKING:
    from exactmtp.adapters.arrays import Arrays

_PACKAGE = Path(__file__).parent.parent
# The corpus is installed inside the package, and lies beside it in a checkout.
FOLDER = _PACKAGE / "corpus" if (_PACKAGE / "corpus").is_dir() else _PACKAGE.parent / "corpus"


@dataclass(frozen=True)
class Case:
    """One model of the corpus.

    Attributes:
        name: The name by which commands and `known_failures` refer to it.
        path: Its model file.
        traps: One line on the mistake of a solver that it exposes.
    """

    name: str
    path: Path
    traps: str

    @cached_property
    def exact_problem(self) -> Problem:
        """The model as written, with the exact numbers of its file."""
        # Several cases are ambiguous on purpose, to test MPS readers. The user needs no warning of that.
        with warnings.catch_warnings(action="ignore", category=InputWarning):
            return read(self.path, integers=True)

    @cached_property
    def answer(self) -> Result:
        """The exact answer to `exact_problem`, from a saved certificate that is checked on first use."""
        return proved(self.exact_problem, read_certificate(FOLDER / "certificates" / f"{self.name}.json"))

    @cached_property
    def problem(self) -> Problem:
        """The model as an LP or QP with every number rounded to a double. A solver is judged on this."""
        # Squares get columns too. Users list known failures of these models, so their form must not change.
        return float_model(with_a_column_for_each_piece(self.exact_problem))

    @cached_property
    def arrays(self) -> Arrays:
        """`problem` as the arrays that a float solver takes."""
        from exactmtp.adapters.arrays import Arrays

        return Arrays.of(self.problem, integers=True)

    @cached_property
    def kind(self) -> str:
        """ "lp", "qp", "milp" or "miqp", or "other" for a nonconvex model or one with a smooth cost."""
        try:
            if self.answer.status == "nonconvex":
                return "other"
            kind = "lp" if self.problem.quadratic is None else "qp"
            return f"mi{kind}" if self.problem.integers else kind
        except Unsupported:
            return "other"


def corpus(*, integers: bool = False) -> list[Case]:
    """Return the cases of the corpus, which are small models that are numerically hard.

    Each case has a `name`, a `kind`, a `problem` and its checked `answer`. Its `traps` says which mistake it
    exposes.

    Args:
        integers: Whether to return the cases with integer variables, in place of the continuous ones.

    Examples:
        >>> cases = {case.name: case for case in corpus()}
        >>> cases["trace-impurity"].kind
        'lp'
    """
    folder = FOLDER / "integers" if integers else FOLDER
    lines = (line.split("\t") for line in (folder / "index.tsv").read_text(encoding="utf-8").splitlines())
    return [Case(Path(file).stem, folder / file, traps) for file, traps in lines]
