"""A program written against a release keeps working: nothing in its record is removed or moved."""

import ast
import inspect
import re

import pytest

import thresholdur as tur

from .record import RECORD, instances, lines, signature


def parse(text):
    """The signature that `text`, such as "(a, *, b=1)", describes."""
    arguments = ast.parse(f"def f{text}: pass").body[0].args
    function = ast.Expression(ast.Lambda(arguments, ast.Constant(None)))
    return inspect.signature(eval(compile(ast.fix_missing_locations(function), "", "eval")))


def breaches(released, function):
    """How a call that fitted the `released` signature may now fail, or mean something else."""
    old, new = parse(released).parameters, dict(parse(signature(function)).parameters)
    names = list(new)
    for place, (name, was) in enumerate(old.items()):
        now = new.pop(name, None)
        if now is None:
            yield f"{name} is gone"
        elif was.kind == now.kind == was.VAR_KEYWORD:  # it has no place that a caller could use
            continue
        elif was.kind != was.KEYWORD_ONLY and (now.kind, names.index(name)) != (was.kind, place):
            yield f"{name} has moved"
        elif was.default is not was.empty and now.default is now.empty:
            yield f"{name} is required"
    for name, added in new.items():
        if added.default is added.empty:
            yield f"{name} is required"


def test_everything_released_is_still_there():
    examples, found = instances(), []
    for line in RECORD.read_text().splitlines():
        path, bracket, arguments = line.partition("(")
        name, _, member = path.partition(".")
        public = getattr(tur, name) if name in tur.__all__ else None
        if public is None or (member and member not in dir(examples[public])):
            found.append(f"{path} is gone")
        elif bracket:
            function = getattr(public, member) if member else public
            found += [f"{path}: {breach}" for breach in breaches(bracket + arguments, function)]
    assert found == []


def test_the_next_record_drops_no_promise_and_makes_none_of_private_names():
    old, new = RECORD.read_text().splitlines(), list(lines())
    promised = {*tur.__all__, *(line.partition("(")[0] for line in old)}
    assert promised - {line.partition("(")[0] for line in new} == set()
    assert [line for line in new if re.search(r"\b_", line)] == []


@pytest.mark.parametrize(
    ("now", "expected"),
    [
        (lambda a, b=1, *, c="x": None, []),
        (lambda a=0, b=1, c="x", *, d=None: None, []),
        (lambda a, *, c="x": None, ["b is gone"]),
        (lambda a, d=None, b=1, *, c="x": None, ["b has moved"]),
        (lambda a, *, b=1, c="x": None, ["b has moved"]),
        (lambda a, b=2, *, c="y": None, []),
        (lambda a, b=1, *, c: None, ["c is required"]),
        (lambda a, b=1, *, c="x", d: None, ["d is required"]),
    ],
)
def test_the_check_tells_a_break_from_an_addition(now, expected):
    assert list(breaches("(a, b=1, *, c='x')", now)) == expected


def test_a_keyword_may_be_added_before_further_options():
    assert list(breaches("(a, **options)", lambda a, *, b=1, **options: None)) == []
