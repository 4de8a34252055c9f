"""Runs a chain over one well."""

from contextlib import ExitStack, closing
from dataclasses import replace
from pathlib import Path

from sonicproc.engine.chain import Chain
from sonicproc.engine.context import WellContext
from sonicproc.io.arrays import ArrayWriter
from sonicproc.io.atomic import replacing
from sonicproc.io.recording import Recording
from sonicproc.model import Log
from sonicproc.steps.base import Conditioner
from sonicproc.steps.registry import find_step


def run_chain(chain: Chain, recording: Recording, jobs: int = 1, arrays: Path | None = None) -> Log:
    well = recording.well
    with ExitStack() as stack:
        writer = None
        if arrays:
            writer = stack.enter_context(closing(ArrayWriter(stack.enter_context(replacing(arrays)), well)))
        context = WellContext(recording, jobs, writer)
        for link in chain.steps:
            step = find_step(link.name)
            if isinstance(step, Conditioner):
                context.stated_conditioning += (link,)
                continue
            suffix = getattr(link.parameters, "suffix", "")
            context.label = link.name + suffix
            step.plan(link.parameters, well)
            for curve in step.run(link.parameters, context):
                context.curves[curve.name + suffix] = replace(curve, name=curve.name + suffix)
    warnings = (*well.warnings, *context.warnings)
    return Log(
        well, context.curves, tuple(context.recorded.values()), "", tuple(context.assumptions), warnings
    )
