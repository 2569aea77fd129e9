"""A program written against a release keeps working: the surface may grow, and nothing else."""

import json
from pathlib import Path

import pytest
from compatibility.surface import surface

from gapindex import codes

FIXTURES = Path(__file__).parents[1] / "fixtures"
RELEASED = {release: json.loads((FIXTURES / f"surface-{release}.json").read_text()) for release in ("0.1.0", "0.2.0")}
TODAY = surface()


def in_each_release(part):
    return [(release, name) for release in RELEASED for name in RELEASED[release][part]]


def assert_takes_the_same_calls(released, today):
    if released is None:
        return
    by_place = [each for each in released if each[1] != "KEYWORD_ONLY"]
    assert [each[:2] for each in today[: len(by_place)]] == [each[:2] for each in by_place]
    defaults = {(name, kind): default for name, kind, default in today}
    for name, kind, default in released:
        assert defaults.pop((name, kind)) == default or default is None  # a required one may gain a default
    assert None not in defaults.values(), "a new parameter needs a default"


@pytest.mark.parametrize(("release", "name"), in_each_release("names"))
def test_a_released_name(release, name):
    released, today = RELEASED[release]["names"][name], TODAY["names"][name]
    assert_takes_the_same_calls(released["parameters"], today["parameters"])
    assert set(released.get("bases", ())) <= set(today.get("bases", ()))
    for member, parameters in released.get("members", {}).items():
        assert member in today["members"]
        if member == "__array__" or not member.startswith("__"):  # an operator's operands have no names
            assert_takes_the_same_calls(parameters, today["members"][member])


@pytest.mark.parametrize(("release", "name"), in_each_release("commands"))
def test_a_released_command(release, name):
    released, today = RELEASED[release]["commands"][name], TODAY["commands"][name]
    assert all(
        now in (then, -1) for now, then in zip(today["arguments"], released["arguments"], strict=True)
    )  # -1: any
    for spelling, flag in released["flags"].items():
        now = today["flags"][spelling]
        assert (now["takes_value"], now["multiple"]) == (flag["takes_value"], flag["multiple"])
        assert set(flag["choices"]) <= set(now["choices"])


def test_the_keywords_of_functions_that_had_no_signature():
    assert (codes.optimal_m(p=0.1), codes.optimal_k(p=0.1), codes.geometric_entropy(p=0.5)) == (7, 3, 2)
    assert codes.expected_bits(p=0.5, m=None) == codes.expected_bits(0.5) == 2
