"""What a chain will do to a well, found without reading a waveform."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, cast

from sonicproc.engine.chain import STANDARD, Chain, Link, Zone
from sonicproc.engine.fields import is_default
from sonicproc.engine.finishing import chosen_names, kept_logs, matches
from sonicproc.engine.summary import BAD_RECEIVERS
from sonicproc.engine.zones import Stretch, stretches
from sonicproc.errors import InputError, UsageError, naming, suggest
from sonicproc.model import SOURCES, Array, Firing, Well
from sonicproc.steps.base import Step
from sonicproc.steps.hole import HoleParameters
from sonicproc.steps.registry import find_step


@dataclass(frozen=True)
class PlannedStep:
    """A measuring step, with the conditioning that the chain states before it."""

    link: Link
    label: str
    """The step's name in the header and the arrays file, unique in the chain."""
    conditioning: tuple[Link, ...]
    firings: tuple[Firing, ...]
    curves: tuple[str, ...]
    ignores_conditioning: bool
    """The chain states conditioning that this step sets aside for its own."""

    @property
    def step(self) -> Step[Any]:
        return cast(Step[Any], find_step(self.link.name))


@dataclass(frozen=True)
class PlannedZone:
    zone: Zone
    stretch: Stretch
    steps: tuple[PlannedStep, ...]


@dataclass(frozen=True)
class WellPlan:
    well: Well
    steps: tuple[PlannedStep, ...]
    zones: tuple[PlannedZone, ...]
    keep: tuple[str, ...]
    """The ordinary logs to carry to the output. `kept` are their names there."""
    kept: tuple[str, ...]
    warnings: tuple[str, ...]

    def steps_at(self, row: int) -> tuple[PlannedStep, ...]:
        return next((zone.steps for zone in reversed(self.zones) if row in zone.stretch.rows), self.steps)


def plan_chain(chain: Chain, well: Well, all_depths: Array | None = None) -> WellPlan:
    """Raises UsageError for all that can be known to be wrong before the work.

    For one pass of several, steps check their parameters against `all_depths`, those of every pass.
    """
    whole = well if all_depths is None else replace(well, depth=all_depths)
    with naming(well.path):
        for path in chain.side_files():
            if not path.exists():
                raise InputError(f"there is no file {path}, which the chain needs. Check its name.")
        steps = _plan_steps(chain.steps, whole)
        located = list(zip(chain.zones, stretches(chain.zones, well), strict=True))
        zones = tuple(
            PlannedZone(zone, at, _plan_steps(zone.steps, whole)) for zone, at in located if at.rows
        )
        _refuse_clashes([*steps, *(step for zone in zones for step in zone.steps)])
        made = [name for step in steps for name in step.curves]
        keep = (*chain.output.keep, *_logs_among(chain.output.curves, made, well, all_depths is None))
        kept = kept_logs(keep, well, made)
    missed = (f"the zone from {zone} holds no frame of this well" for zone, at in located if not at.rows)
    return WellPlan(well, steps, zones, keep, tuple(kept), (*_idle_conditioning(chain.steps, well), *missed))


def _logs_among(patterns: Sequence[str], made: Sequence[str], well: Well, strict: bool) -> list[str]:
    """The ordinary logs that `output.curves` names. If `strict`, a name that nothing can give is refused."""
    logs = []
    for pattern in filter(None, patterns):
        # A * in a step's own name stands for what follows from the data.
        if any(matches(name, pattern) or matches(pattern, name) for name in made):
            continue
        if pattern.upper() in well.logs:
            logs.append(pattern)
        elif strict:
            chosen_names(
                [pattern], [*made, *well.logs, *(f"{name}_IN" for name in made if name in well.logs)]
            )
    return logs


def _plan_steps(links: Sequence[Link], well: Well) -> tuple[PlannedStep, ...]:
    planned: list[PlannedStep] = []
    links = _with_one_hole(links)
    for position, link in enumerate(links):
        if link.conditions:
            continue
        step = cast(Step[Any], find_step(link.name))
        plan = step.plan(link.parameters, well)
        for firing in plan.firings:
            _ = firing.geometry  # raises if it is not stated
        label = link.name + link.suffix
        if any(earlier.label == label for earlier in planned):
            label += f"_{len(planned) + 1}"
        stated = [earlier for earlier in links[:position] if earlier.conditions]
        if len(stated) == 1 and _is_plain_standard(stated[0]):
            stated = []
        allowed = step.only_conditioning
        applied = tuple(each for each in stated if allowed is None or each.name in allowed)
        ignores = any(each not in applied and not _is_plain_standard(each) for each in stated)
        curves = tuple(name + link.suffix for name in plan.curves)
        planned.append(PlannedStep(link, label, applied, plan.firings, curves, ignores))
    return tuple(planned)


def _with_one_hole(links: Sequence[Link]) -> list[Link]:
    """What one step states of the hole holds for every step that takes that key and leaves it out."""
    given = [
        (key, value) for link in links for key, value in link.parameters if key in HoleParameters.model_fields
    ]
    stated = {key: value for key, value in reversed(given) if value is not None}
    return [
        replace(link, parameters=link.parameters.model_copy(update=missing))
        if (
            missing := {key: stated[key] for key, value in link.parameters if key in stated and value is None}
        )
        else link
        for link in links
    ]


def _is_plain_standard(link: Link) -> bool:
    return link.name == STANDARD and is_default(link.parameters)


def _refuse_clashes(steps: Sequence[PlannedStep]) -> None:
    writers: dict[str, PlannedStep] = {}
    for step in steps:
        for name in step.curves:
            first = writers.setdefault(name.upper(), step)
            if first.label != step.label and not name.startswith(BAD_RECEIVERS):
                raise UsageError(
                    f"the steps {first.link.name} and {step.link.name} would both write the curve {name}. "
                    f"Give one of them a suffix, as in '{step.link.name}: {{suffix: _2}}'."
                )


def _idle_conditioning(links: Sequence[Link], well: Well) -> Iterator[str]:
    """A kind of source that a well lacks is no surprise in a batch. Any other name is likely a slip."""
    for link in links:
        only = getattr(link.parameters, "firing", None)
        if link.conditions and only and only.lower() not in SOURCES and not well.firings_like(only):
            choices = dict.fromkeys([*(firing.name for firing in well.firings), *SOURCES])
            yield f"{link.name} was not applied, since there is no firing '{only}'. {suggest(only, choices)}"
