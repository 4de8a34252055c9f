"""`--pass all`: a chain on every pass of a file, with one estimate of the hole and the mud."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from sonicproc.engine.chain import Chain
from sonicproc.engine.delivery.alignment import matched_shifts
from sonicproc.engine.delivery.options import SpliceOptions
from sonicproc.engine.delivery.pairs import other_well, overlap
from sonicproc.engine.delivery.splice import joined
from sonicproc.engine.plan import plan_chain
from sonicproc.engine.record import chain_text
from sonicproc.engine.run import AcrossPasses, Contexts, run_chain
from sonicproc.engine.workers import Progress
from sonicproc.errors import SonicError
from sonicproc.io.formats.registry import naming
from sonicproc.io.recording import Recording, recording_of
from sonicproc.io.survey import WellSource, survey
from sonicproc.methods.logs.sampling import typical_step
from sonicproc.model import Array, Log


@dataclass(frozen=True)
class Passes:
    recordings: Mapping[int, Recording]
    """By the numbers that `info` shows, the longest first."""
    left_out: tuple[str, ...]
    """A warning for each pass that cannot be processed."""

    @property
    def files(self) -> tuple[Path, ...]:
        return next(iter(self.recordings.values())).files

    @property
    def depth(self) -> Array:
        return np.unique(np.concatenate([each.well.depth for each in self.recordings.values()]))


def chain_of_pass(chain: Chain, number: int) -> Chain:
    return replace(chain, input=chain.input.model_copy(update={"pass_": number}))


@contextmanager
def open_passes(path: WellSource, chain: Chain) -> Iterator[Passes]:
    """Those on which `chain` can run. If there is none, the longest one's fault is raised."""
    with ExitStack() as stack:
        found = survey(path, chain.input, stack)
        candidates = [each for each in found.candidates if each.layouts or each.problem]
        if not candidates:
            with naming(path):
                found.choose(None)
        recordings, faults = {}, {}
        for number in (each.number for each in sorted(candidates, key=lambda c: c.length, reverse=True)):
            try:
                recordings[number] = recording_of(path, found, chain_of_pass(chain, number).input)
            except SonicError as error:
                faults[number] = error
        depth = Passes(recordings, ()).depth if recordings else None
        for number, recording in list(recordings.items()):
            try:
                plan_chain(chain, recording.well, depth)
            except SonicError as error:
                faults = {number: error} | faults if len(recordings) == 1 else faults | {number: error}
                del recordings[number]
        if not recordings:
            raise next(iter(faults.values()))
        name = f"{next(iter(recordings.values())).well.path}: "
        told = (
            f"pass {number} is left out: {str(fault).removeprefix(name)}" for number, fault in faults.items()
        )
        yield Passes(recordings, tuple(told))


def run_passes(
    chain: Chain,
    passes: Passes,
    jobs: int,
    arrays: Callable[[int], Path | None],
    progress: Progress,
    contexts: Callable[[int], Contexts | None] = lambda number: None,
) -> dict[int, Log]:
    """The pass with the most kinds of source goes first, since it shows the hole best; then the longest."""
    across, logs = AcrossPasses(passes.depth), {}
    kinds = {n: len({firing.source for firing in each.well.firings}) for n, each in passes.recordings.items()}
    for number in sorted(kinds, key=lambda number: -kinds[number]):
        own, recording = chain_of_pass(chain, number), passes.recordings[number]
        log = run_chain(own, recording, jobs, arrays(number), progress, across, contexts(number))
        logs[number] = replace(log, config=chain_text(chain), warnings=(*log.warnings, *passes.left_out))
    return {number: logs[number] for number in passes.recordings}


def spliced_passes(logs: Mapping[int, Log]) -> Log:
    """On the depths of the longest. Passes are matched first, or rows of other rock would be mixed."""
    runs, options = list(logs.values()), SpliceOptions()
    warnings = [text for run in runs[1:] for text in other_well(runs[0], run)]
    shifts = matched_shifts(runs, options.max_shift)
    for number, run, shift in zip(logs, runs, shifts, strict=True):
        if shift is None and any(
            overlap(run.well.depth, each.well.depth) > 0 for each in runs if each is not run
        ):
            warnings.append(
                f"pass {number} shows no clear depth shift against the others, and is used as it lies."
            )
    least = typical_step(runs[0].well.depth) / 2  # a smaller shift moves no row
    return joined(runs, list(logs), [s if s and abs(s) > least else 0 for s in shifts], options, warnings)
