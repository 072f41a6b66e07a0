from pathlib import Path

from interface import interface

RELEASED = Path(__file__).parents[2] / "tests/data/release-1.1/python.txt"


def serves(old, new):
    """Whether every call that fitted the old parameters means the same with the new."""
    by_place = [p for p in old if not p.startswith("*")]
    added = [p for p in new if p not in old]
    return (
        new[: len(by_place)] == by_place and set(old) <= set(new) and all("=" in p for p in added)
    )


def test_the_calls_of_release_1_1_still_fit():
    present = interface()
    released = [line.split() for line in RELEASED.read_text().splitlines()]
    assert len(released) > 70
    for name, *parameters in released:
        assert serves(parameters, present[name]), name


def test_a_changed_call_would_be_noticed():
    old = ["self", "a", "b=1", "*c=2"]
    assert serves(old, ["self", "a", "b=1", "d=0", "*e=0", "*c=2"])
    assert not serves(old, ["self", "a", "d=0", "b=1", "*c=2"])
    assert not serves(old, ["self", "a", "b=2", "*c=2"])
    assert not serves(old, ["self", "a", "b=1", "*c=2", "*e"])
