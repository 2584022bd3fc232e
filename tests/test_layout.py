"""Limits that keep the code readable. The direction of imports is checked by lint-imports."""

import inspect
from collections import Counter
from pathlib import Path

import thresholdur as tur


def test_no_folder_has_more_than_twelve_modules():
    files = Path(tur.__file__).parent.rglob("*")
    counts = Counter(file.parent for file in files if file.suffix in (".py", ".pyx", ".pxi"))
    assert {folder: count for folder, count in counts.items() if count > 12} == {}


def test_no_public_class_has_more_than_six_of_ours_in_its_line():
    classes = filter(inspect.isclass, (getattr(tur, name) for name in tur.__all__))
    lines = [[c for c in cls.__mro__ if c.__module__.startswith("thresholdur")] for cls in classes]
    assert [line for line in lines if len(line) > 6] == []
