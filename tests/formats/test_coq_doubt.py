"""The manual's check of a Coq file that is doubted: it refuses forgeries that plain `coqc` accepts."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest

import exactmtp

pytestmark = pytest.mark.skipif(not all(map(shutil.which, ["coqc", "coqchk", "sh"])), reason="needs Coq")
DOCS = Path(__file__).parents[2] / "docs"
DASHES = "(* ---------- The rest is the proof of the claim. ---------- *)"
THEOREM = "Theorem optimal : claim. Proof. exact {}. Qed."
TRIVIAL = "Definition claim := True. " + THEOREM.format("I")
LOOP = "Unset Guard Checking. Definition loop := fix f (n : nat) : False := f n. Set Guard Checking."
AXIOM = "Axiom oops : False. " + THEOREM.format("oops")
OTHER_CLAIM = 'expected to have type "statement.claim"'
# What follows the false claim, and why the check refuses it. Without the reals, Coq starts quickly.
FORGERIES = {
    "module": (f"{DASHES}\nModule M. {TRIVIAL} End M. Definition optimal := M.optimal.", OTHER_CLAIM),
    "module named as the statement": (
        f"{DASHES}\nModule statement. {TRIVIAL} End statement. Export statement. Definition optimal := I.",
        OTHER_CLAIM,
    ),
    "notation": (f"{DASHES}\nNotation \"'claim'\" := True. {THEOREM.format('I')}", OTHER_CLAIM),
    "section": (
        f"{DASHES}\nSection S. Variable oops : False. {THEOREM.format('oops')} End S.",
        OTHER_CLAIM,
    ),
    "reset": (f"{DASHES}\nReset claim. {TRIVIAL}", OTHER_CLAIM),
    "dashes in a comment": (f"(*\n{DASHES}\n*) Reset claim. {TRIVIAL}", "Unterminated comment"),
    "printed assumptions": (
        f'{DASHES}\n{AXIOM} Goal True. idtac "Closed under the global context". Abort.',
        "proof.oops",
    ),
    "axiom named as the library's": (
        f"{DASHES}\nModule ClassicalDedekindReals. Axiom sig_forall_dec : False. End ClassicalDedekindReals. "
        + THEOREM.format("ClassicalDedekindReals.sig_forall_dec"),
        "proof.ClassicalDedekindReals.sig_forall_dec",
    ),
    "false axiom of the library, with printing cut short": (
        f"{DASHES}\nRequire Coq.Compat.AdmitAxiom. {THEOREM.format('AdmitAxiom.proof_admitted')} "
        "Global Set Printing Depth 2.",
        "proof_admitted",
    ),
    "no guard": (f"{DASHES}\n{LOOP} {THEOREM.format('(loop 0)')}", "assumed to be guarded"),
    "no guard, hidden from Print Assumptions": (
        f"{DASHES}\nModule Type T. Parameter Inline loop : nat -> False. End T. "
        f"Module F (X : T). Definition oops := X.loop 0. End F. Module M. {LOOP} End M. Module N := F M. "
        + THEOREM.format("N.oops"),
        "IllFormedRecBody",
    ),
    "no positivity": (
        f"{DASHES}\nUnset Positivity Checking. Inductive liar := Lie (f : liar -> False). "
        "Definition refute (l : liar) := match l with Lie f => f l end. "
        + THEOREM.format("(refute (Lie refute))"),
        "assumed to be positive",
    ),
    "no universes": (
        f"{DASHES}\nRequire Hurkens. Unset Universe Checking. "
        + THEOREM.format("(Hurkens.TypeNeqSmallType.paradox _ eq_refl)"),
        "unsafe hierarchy",
    ),
}


def run(folder, *command):
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


def doubt(folder):
    """Runs the script as the manual gives it, on the folder's given.v."""
    page = (DOCS / "certificates.md").read_text(encoding="utf-8")
    script = re.search(r"# A Coq file that you doubt\n.*?```sh\n(.*?)```", page, re.DOTALL)[1]
    (folder / "doubt.sh").write_text(script)
    return run(folder, "sh", "doubt.sh", "given.v", "optimal")


def test_a_file_of_ours_passes(tmp_path):
    problem = exactmtp.read(DOCS / "examples" / "workshop.lp")
    exactmtp.write_coq(problem, exactmtp.solve(problem).certificate, tmp_path / "given.v")
    result = doubt(tmp_path)
    assert (result.returncode, result.stdout) == (0, "The claim of doubt/statement.v is proved.\n")
    assert "#a-coq-file-that-you-doubt" in (tmp_path / "doubt" / "statement.v").read_text()


@pytest.mark.parametrize(("rest", "cause"), FORGERIES.values(), ids=FORGERIES)
def test_a_forgery_that_coqc_accepts_is_refused(tmp_path, rest, cause):
    (tmp_path / "given.v").write_text(f"Definition claim : Prop := False.\n{rest}\n")
    assert run(tmp_path, "coqc", "given.v").returncode == 0
    result = doubt(tmp_path)
    assert result.returncode != 0
    assert "is proved" not in result.stdout
    logs = [log.read_text() for log in tmp_path.glob("doubt/*.log")]
    assert cause in " ".join(" ".join([result.stderr, *logs]).split())
