"""Labels at a well's frames, and the target that they define."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Self, TypeVar

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from sonicproc import units
from sonicproc.errors import InputError, UsageError, suggest
from sonicproc.io.text import inert
from sonicproc.methods.classify.preparation import span_mean
from sonicproc.methods.classify.stored import Stored, require
from sonicproc.model import Array, Curve
from sonicproc.steps.base import Context
from sonicproc.steps.classify.options import Task

T = TypeVar("T")
MOST_CLASSES = 32  # more than any scheme of facies; beyond it the labels are a quantity or a slip
FEWEST_LABELS = 20  # four for each of the five folds of validation
FEWEST_A_CLASS = 5  # one for each of those folds
_LONGEST_TEXT = 200  # characters; bounds what a file can put on a terminal
_LARGEST = 1e15  # whole numbers beyond this are not held exactly

Text = Annotated[str, AfterValidator(lambda text: inert(text[:_LONGEST_TEXT]))]
"""Words from a user's file, made safe to print."""


class Category(Stored):
    """A class. Numeric labels keep their code, and names are numbered from 1 in alphabetical order."""

    code: float
    name: Text


class Target(Stored):
    """What a model predicts: one of `classes` or, if there are none, a quantity."""

    name: Text = Field(min_length=1)
    unit: Text = ""
    classes: tuple[Category, ...] = Field((), max_length=MOST_CLASSES)
    lowest: float = Field(0.0, gt=-_LARGEST)
    highest: float = Field(1.0, lt=_LARGEST)
    """The range of the response in training, to which predictions are held."""

    @model_validator(mode="after")
    def _can_vary(self) -> Self:
        require(len(self.classes) != 1 and self.lowest < self.highest, "the target has only one value")
        return self

    @property
    def mnemonic(self) -> str:
        name = re.sub(r"[^A-Z0-9_]+", "_", self.name.upper()).strip("_") or "TARGET"
        return f"{name}_" if name == "DEPT" else name

    @property
    def task(self) -> Task:
        return "classification" if self.classes else "regression"

    @property
    def outputs(self) -> int:
        return len(self.classes) or 1

    @property
    def codes(self) -> Array:
        return np.array([category.code for category in self.classes])

    def values(self, outputs: Array) -> Array:
        """The code or the quantity that each row of a response or a prediction stands for."""
        return self.codes[outputs.argmax(axis=1)] if self.classes else outputs[:, 0]

    def encode(self, labels: "Labels") -> Array:
        """Labels as codes or values; NaN where they are absent or name no class of this target."""
        if not labels.is_text:
            return labels.in_unit(self.unit)
        known = {_key(category.name): category.code for category in self.classes}
        return np.array([known.get(_key(name), np.nan) for name in labels.values])

    def response(self, labels: "Labels") -> Array:
        values = self.encode(labels)[:, None]
        return (values == self.codes).astype(float) if self.classes else values


@dataclass(frozen=True)
class Labels:
    """One a frame: numbers with NaN for absent, or text with "" for absent."""

    name: str
    values: Array
    unit: str = ""

    @property
    def is_text(self) -> bool:
        return self.values.dtype.kind == "U"

    @property
    def present(self) -> Array:
        present: Array = self.values != "" if self.is_text else abs(self.values) < _LARGEST
        return present

    def in_unit(self, unit: str) -> Array:
        """The numbers, converted if both units are stated and differ."""
        if not unit or not self.unit or unit.lower() == self.unit.lower():
            return self.values
        ours, theirs = units.identify(self.unit), units.identify(unit)
        if not ours or not theirs or ours[0] != theirs[0]:
            raise InputError(f"{self.name} is in '{self.unit}' here and in '{unit}' elsewhere. Use one unit.")
        return self.values * (ours[1] / theirs[1])

    def averaged(self, depth: Array, above: float, below: float, as_classes: bool) -> "Labels":
        """The mean, or the commonest class, of the labels around each labelled frame. Gaps stay gaps."""
        values, rows = self.values.copy(), self.present
        if as_classes:
            kinds = np.unique(values[rows])
            shares = span_mean(depth[rows], (values[rows, None] == kinds).astype(float), above, below)
            absent = "" if self.is_text else np.nan
            values[rows] = np.where(np.isnan(shares[:, 0]), absent, kinds[shares.argmax(axis=1)])
        else:
            values[rows] = span_mean(depth[rows], values[rows, None], above, below)[:, 0]
        return replace(self, values=values)


def _key(name: str) -> str:
    return " ".join(name.casefold().split())


def read_labels(context: Context, name: str, path: Path | None) -> Labels:
    """The log `name` at the well's frames, from the file at `path` or else from the well's own curves."""
    well = context.well
    if path is None:
        labels = as_labels(_named(name, well.logs, "the well has", " Or give a file with --labels."))
        if not labels.present.any():
            raise InputError(f"the curve {labels.name} is empty here. Give a file with --labels.")
        return labels
    from sonicproc.io.logs import read_logs

    table = read_logs(path, well)
    for warning in table.warnings:
        context.warn(f"{path}: {warning}")
    log = _named(name, table.logs, f"{path} has")
    labels = Labels(log.name, log.resample(well.depth, well.depth_unit), log.unit)
    if labels.present.any():
        return labels
    held = Labels(log.name, log.values).present
    if not held.any():
        raise InputError(f"{log.name} in {path} has no values. Choose another curve.")
    size = units.size_of(well.depth_unit, "length")
    ends = np.array([log.depth[held].min(), (log.depth if log.bottom is None else log.bottom)[held].max()])
    ends = ends / size if log.depth_unit_known else ends
    raise InputError(
        f"no label of {log.name} in {path} ({ends[0]:.1f} to {ends[1]:.1f} {well.depth_unit}) falls on "
        f"a frame of the well ({well.depth[0] / size:.1f} to {well.depth[-1] / size:.1f} "
        f"{well.depth_unit}). Check that they are of this well, and state their depth unit, as in DEPT[ft]."
    )


def _named(name: str, logs: Mapping[str, T], holder: str, remedy: str = "") -> T:
    for spelling in (name.upper(), "_".join(name.upper().split())):
        if spelling in logs:
            return logs[spelling]
    raise UsageError(f"{holder} no curve '{name}'. {suggest(name, logs)}{remedy}")


def as_labels(curve: Curve) -> Labels:
    """A text curve comes as codes with a key, which differs from well to well. Its names do not."""
    key = re.findall(r"(?:^|, )(\d+) (.+?)(?=, \d+ |$)", curve.description) if curve.decimals == 0 else []
    codes = np.nan_to_num(curve.values)
    numbers = [int(number) for number, _ in key]
    if key and numbers == list(range(1, len(key) + 1)) and np.isin(curve.values[codes != 0], numbers).all():
        return Labels(curve.name, np.array(["", *(name for _, name in key)])[codes.astype(int)])
    return Labels(curve.name, np.asarray(curve.values, float), curve.unit)


def joined(parts: Sequence[Labels]) -> Labels:
    """The labels of several wells, one after another, in the first one's unit."""
    first = parts[0]
    if any(part.is_text != first.is_text for part in parts):
        raise InputError(f"{first.name} holds names in one well and numbers in another. Label them alike.")
    unit = next((part.unit for part in parts if part.unit), "")
    values = [part.values if part.is_text else part.in_unit(unit) for part in parts]
    return Labels(first.name, np.concatenate(values), unit)


def task_of(labels: Labels, chosen: Task | None) -> Task:
    if labels.is_text and chosen == "regression":
        raise UsageError(f"{labels.name} holds names, which cannot be regressed. Leave out --task.")
    values = labels.values[labels.present]
    task = chosen or (
        "classification" if labels.is_text or (values == values.round()).all() else "regression"
    )
    kinds = len({_key(name) for name in values}) if labels.is_text else len(np.unique(values))
    if task == "classification" and kinds > MOST_CLASSES:
        raise UsageError(
            f"{labels.name} has {kinds} different values, and a model takes up to {MOST_CLASSES} classes. "
            + ("Merge some." if labels.is_text else "If it is a quantity, give --task regression.")
        )
    return task


def define_target(labels: Labels, task: Task) -> Target:
    """From labels that are all present. Raises InputError if there is too little in them to learn from."""
    name, values = labels.name, labels.values
    if len(values) < FEWEST_LABELS:
        raise InputError(
            f"only {len(values)} frames have both a waveform and a label of {name}, and training needs "
            f"{FEWEST_LABELS} (hundreds are better). Label more depths, or add a well."
        )
    keys = np.array([_key(value) for value in values]) if labels.is_text else values
    kinds, firsts, counts = np.unique(keys, return_index=True, return_counts=True)
    names = [str(value) if labels.is_text else f"{value:.15g}" for value in values[firsts]]
    if len(kinds) == 1:
        raise InputError(
            f"{name} has only one {'class' if task == 'classification' else 'value'}, '{names[0]}', "
            "where there are waveforms, so there is nothing to learn. Label other depths, or add a well."
        )
    if task == "regression":
        return Target(name=name, unit=labels.unit, lowest=values.min(), highest=values.max())
    if (counts >= FEWEST_A_CLASS).sum() < 2:
        raise InputError(
            f"too few labels: {name} needs two classes of {FEWEST_A_CLASS} frames or more. Label more depths."
        )
    codes = np.arange(1, len(kinds) + 1) if labels.is_text else kinds
    classes = (Category(code=code, name=text) for code, text in zip(codes, names, strict=True))
    return Target(name=name, classes=tuple(classes))
