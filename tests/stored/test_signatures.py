"""A program written against any release keeps working: no public signature is lost or changed."""

import json
from pathlib import Path

import pytest

from tests.stored.signatures import public_signatures

RELEASES = sorted(Path(__file__).parent.glob("signatures_*.json"))
#: What doc/changes.rst tells users to change.
BROKEN = {"asymclust.FlowsWarning", "asymclust.uncertainty.significance"}
#: Parameters whose default has become None, and whose old value still means the same.
NOW_NONE = {
    "asymclust.io.read_edgelist": ("comment", "exact_labels"),
    "asymclust.io.from_edgelist": ("directed", "exact_labels"),
}


def keeps(old, new):
    """Whether every call that suits the `old` parameters means the same to the `new` ones."""
    old, new = ([p for p in parameters if not p.startswith("_")] for parameters in (old, new))
    by_position = [parameter for parameter in old if " positional" in parameter]
    added = [parameter.split(" ", 2) for parameter in new if parameter not in old]
    return (
        set(old) <= set(new)
        and new[: len(by_position)] == by_position
        and all(len(words) == 3 or words[1].startswith("var_") for words in added)
    )


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_every_released_signature_is_kept(release):
    released, today = json.loads(release.read_text()), public_signatures()
    assert len(released) > 100
    if release.stem in ("signatures_1", "signatures_2"):
        released = {name: released[name] for name in released.keys() - BROKEN}
    for name, changed in NOW_NONE.items():
        for parameters in (released[name], today[name]):
            parameters[:] = [
                p.rsplit(" ", 1)[0] + " None" if p.startswith(changed) else p for p in parameters
            ]
    assert [name for name in released if name not in today] == []
    assert [name for name in released if not keeps(released[name], today[name])] == []


def test_a_change_is_noticed():
    old = ["X positional_or_keyword", "y positional_or_keyword None", "t keyword_only 3"]
    assert keeps(old, [*old, "extra keyword_only None"])
    assert not keeps(old, old[:2])
    assert not keeps(old, [*old[:2], "t keyword_only 4"])
    assert not keeps(old, [old[1], old[0], old[2]])
    assert not keeps(old, [*old, "required keyword_only"])
