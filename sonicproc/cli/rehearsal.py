"""Every command that computes, run on small simulated wells.

That compiles each kernel for the types that real work gives it, and writes each curve. Tests fail if a kernel
or a curve is missed: add a command here that reaches it.
"""

import contextlib
import tempfile
from collections.abc import Iterator
from pathlib import Path

import h5py

from sonicproc.cli.main import sonicproc
from sonicproc.io.atomic import writing_to

_OPEN = """
bearing: 40deg
firings:
  - {source: monopole, samples: 320}
  - {source: crossdipole, samples: 192}
  - {source: stoneley, samples: 128}
faults: {reversed: 0.1}
beds:
  - {thickness: 3m, dtco: 80us/ft, dtsm: 135us/ft, density: 2.35g/cm3, labels: {CLASS: 1, VALUE: 0.1}}
  - {thickness: 3m, dtco: 110us/ft, dtsm: 230us/ft, density: 2.3g/cm3, labels: {CLASS: 2, VALUE: 0.8}}
"""
_QUADRUPOLE = """
firings: [{source: quadrupole, samples: 192}]
beds: [{thickness: 1m, dtco: 90us/ft, dtsm: 160us/ft, density: 2.3g/cm3}]
"""
_EARTH = """
firings: [{source: monopole, frequency: 5kHz, samples: 256}]
earth: {caves: [{depth: 1002m, length: 1m, diameter: 11in}]}
beds: [{thickness: 6m, dtco: 80us/ft, dtsm: 135us/ft, density: 2.35g/cm3}]
"""
_FILES = {
    "open.yaml": _OPEN,
    "quadrupole.yaml": _QUADRUPOLE,
    "earth.yaml": _EARTH,
    "moduli.yaml": "steps: [moduli]",
}
_WELLS = (
    "synth open.yaml -o open.h5 --labels labels.csv",
    "synth quadrupole.yaml -o quadrupole.h5",
    "synth earth.yaml -o earth.las",
)
_FEW = "open.h5 --bottom 1001m"
_LEARN = "classify train open.h5 --labels labels.csv --features energy --predictor forest --moveout --target"
# Each writes its result into a folder that is named after the step or command whose curves it holds.
_COMMANDS = (
    "stc open.h5 -o stc/open.las --arrays arrays.h5",
    "stc quadrupole.h5 -o stc/quadrupole.las",
    "stc earth.las --multishot 4 -o stc/earth.las",
    "stc earth.las --bottom 1001m --casing-diameter 7in --casing-weight 29lb/ft -o stc/cased.las",
    "run moduli.yaml stc/open.las --set moduli.density=2.3g/cm3 -o moduli/open.las",
    f"prony {_FEW} --frequencies 2kHz -o prony/open.las",
    f"eprt {_FEW} --frequencies 2kHz --arrays arrays.h5 -o eprt/open.las",
    f"attenuation {_FEW} -o attenuation/open.las",
    f"ifs {_FEW} --pair-curves -o ifs/open.las",
    f"first-arrival {_FEW} -o first_arrival/open.las",
    "stoneley open.h5 --logs stc/open.las -o stoneley/open.las",
    f"{_LEARN} CLASS -o class.model",
    f"{_LEARN} VALUE -o value.model",
    f"classify apply {_FEW} --model class.model --labels labels.csv -o classify/class.las",
    f"classify apply {_FEW} --model value.model --labels labels.csv -o classify/value.las",
    "export stc/open.las --curves DTCO --fill 1m -o export/open.las",
    "splice export/open.las stc/quadrupole.las -o splice/open.las",
)


@contextlib.contextmanager
def rehearsal() -> Iterator[list[Path]]:
    """Yields the results in order. It changes the working folder meanwhile, so it is for commands only."""
    with contextlib.ExitStack() as stack:
        with writing_to(Path("the temporary folder")):
            folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="sonicproc-"))
            stack.enter_context(contextlib.chdir(folder))
            for name, text in _FILES.items():
                Path(name).write_text(text, encoding="ascii")
        for line in _WELLS:
            _run(line)
        with h5py.File("open.h5", "r+") as well:  # for the curves that only such a file gets
            for group in well.values():
                group.attrs["unapplied_gain"] = "yes"
        results = [_run(line) for line in _COMMANDS]
        yield [path for path in results if path.parent.name]


def _run(line: str) -> Path:
    words = line.split()
    output = Path(words[words.index("-o") + 1])
    output.parent.mkdir(exist_ok=True)
    sonicproc.main([*words, "--quiet"], standalone_mode=False)
    return output
