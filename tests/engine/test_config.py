from pathlib import Path

import pytest

from sonicproc.cli.chain_flags import config_from
from sonicproc.engine.config import Config
from sonicproc.engine.record import chain_text
from sonicproc.errors import UsageError
from sonicproc.io.yaml_file import parse_yaml
from sonicproc.steps.registry import STEPS

pytestmark = pytest.mark.usefixtures("toy_steps")

LAYERED = """
input: {offset: 9ft, spacing: 6in}
steps:
  - level: {gain: 2, bad: 1}
  - level: {suffix: _B}
zones:
  - {top: 100, set: {level@1.gain: 4, bandpass.band: 1kHz:9kHz}}
wells:
  - match: north-*
    set: {level.gain: 3, input.offsets: [3m, 4m, 5m]}
  - match: [deep/*.h5, 7]
    zones: []
"""


def chain_of(text, well="well.h5", step=None, **flags):
    Path("chain.yaml").write_text(text)
    return config_from({"config": Path("chain.yaml"), **flags}, step).chain_for(well)


def gains(links):
    return [link.parameters.gain for link in links if link.name == "level"]


@pytest.mark.parametrize(
    ("well", "settings", "whole", "zones"),
    [
        ("south-1.h5", [], [2, 1], [[4, 1]]),
        ("wells/north-1.h5", [], [3, 3], [[4, 3]]),
        ("north-1.h5", ["level@1.gain=5"], [5, 3], [[5, 3]]),
        ("deep/north-1.h5", [], [3, 3], []),
        ("7.dlis", [], [2, 1], []),
    ],
)
def test_flags_beat_zones_which_beat_wells_which_beat_the_rest(well, settings, whole, zones):
    chain = chain_of(LAYERED, well, settings=settings)
    assert gains(chain.steps) == whole
    assert [gains(zone.steps) for zone in chain.zones] == zones


def test_a_later_way_of_stating_the_geometry_replaces_an_earlier():
    assert chain_of(LAYERED, "north-1.h5").input.offsets == (3, 4, 5)
    flagged = chain_of(LAYERED, "north-1.h5", offset="2m", spacing="1m").input
    assert (flagged.offsets, flagged.offset, flagged.spacing) == (None, 2, 1)
    with pytest.raises(UsageError, match="not both"):
        chain_of(LAYERED, offsets="2m,3m", spacing="1m")


@pytest.mark.parametrize("well", ["south-1.h5", "north-1.h5"])
def test_the_recorded_chain_loads_as_the_same_chain(well):
    chain = chain_of(LAYERED, well, receivers="1,2", keep="GR", pass_="2")
    assert Config.of(parse_yaml(chain_text(chain), "record")).chain_for("other.h5") == chain


@pytest.mark.parametrize("name", STEPS)
def test_every_real_step_survives_being_recorded(name):
    needed = {"fk": {"keep": "-10us/ft:140us/ft"}, "classify": {"model": "facies.model"}}.get(name, {})
    chain = chain_of(f"steps: [{{{name}: {needed}}}, level]")
    assert chain_of(chain_text(chain)) == chain


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("steps:\n  - stcc\n", "line 2: there is no step 'stcc'. Did you mean 'stc'"),
        ("step: [level]", "line 1: unknown key 'step'. Did you mean 'steps'"),
        (
            "steps:\n  - level:\n      bad: 1\n      gian: 2\n",
            "line 4: unknown key 'gian'. Did you mean 'gain'",
        ),
        ("steps:\n  - level:\n      window: 300\n", "line 3: window: '300' needs a unit of time"),
        ("steps:\n  - level:\n    gain: 2\n", "line 2: a step is a name.*Indent"),
        ("steps:\n  - level: 3\n", "line 2: level: expected 'key: value' pairs"),
        ("steps: [level]\ninput:\n  topp: 1\n", "line 3: unknown key 'topp'. Did you mean 'top'"),
        ("steps: [level]\noutput:\n  format: xls\n", "line 3: format: should be 'las', 'csv' or 'json'"),
        (
            "steps:\n  - standard:\n      bandpass:\n        bnad: 1:2\n  - level",
            "line 4: .*Did you mean 'band'",
        ),
        ("steps:\n  - level\n  - dc\n", "line 3: no step comes after 'dc'"),
        ("steps: [dc]", "line 1: the chain measures nothing"),
        ("", "the chain measures nothing"),
        ("- level", "lists its steps under 'steps:'"),
        ("version: 2\nnovelty: 1", "line 1: version 2 is newer"),
        ("steps: [level]\nzones:\n  - set:\n      level.gian: 2\n", "line 4: unknown key 'gian'"),
        (
            "steps: [level]\nzones:\n  - set:\n      levle.gain: 2\n",
            "line 4: .*no step 'levle'. Did you mean",
        ),
        (
            "steps: [level]\nzones:\n  - set:\n      input.top: 2\n",
            "line 4: 'input.top' holds for a whole well",
        ),
        ("steps: [level]\nzones:\n  - set:\n      level: {gain: 2}\n", "line 4: 'level' is not STEP.KEY"),
        (
            "steps: [level]\nwells:\n  - match: absent\n    set: {level.gain: -1}\n",
            "line 4: gain: should be greater",
        ),
        (
            "steps: [level]\nwells:\n  - match: a\n    set: {level@2.gain: 1}\n",
            "line 4: .*It has 1 of 'level'",
        ),
    ],
)
def test_a_fault_is_named_with_its_line_and_remedy(text, message):
    with pytest.raises(UsageError, match=f"^chain.yaml.*{message}"):
        chain_of(text)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ({"settings": ["level.gain"]}, "--set level.gain: give a value"),
        ({"settings": ["level.gian=2"]}, "--set level.gian: unknown key 'gian'. Did you mean 'gain'"),
        ({"settings": ["fk.x=2"]}, "--set fk.x: the chain has no step 'fk'"),
        ({"window": "3"}, "--window: '3' needs a unit"),
        ({"band": "9kHz:1kHz"}, "--band: the low end"),
        ({"receivers": "0"}, "--receivers: .*greater than 0"),
    ],
)
def test_a_fault_in_a_flag_names_the_flag(flags, message):
    with pytest.raises(UsageError, match=f"^{message}"):
        chain_of("steps: [level]", step="level", **flags)


@pytest.mark.parametrize(
    ("steps", "expected"),
    [
        ("[]", ["receivers", "standard", "level"]),
        ("[dc, amplify]", ["receivers", "dc", "amplify", "bandpass", "level"]),
        ("[bandpass, receivers, level, double]", ["bandpass", "receivers", "level", "double"]),
    ],
)
def test_band_and_receivers_build_the_chain(steps, expected):
    chain = chain_of(f"steps: {steps}", step="level", band="2kHz:9kHz", receivers="1,3")
    links = {link.name: link.parameters for link in chain.steps}
    assert list(links) == expected
    assert (links.get("bandpass") or links["standard"].bandpass).band == (2000, 9000)
    assert links["receivers"].use == (1, 3)


def test_a_flag_never_takes_the_standard_conditioning_from_a_firing():
    with pytest.raises(UsageError, match="--receivers: the chain does not condition every firing"):
        chain_of("steps: [{amplify: {firing: dipole}}, level]", receivers="1,2")


def test_set_reads_lists_and_can_take_a_value_back():
    chain = chain_of("input: {top: 5}\nsteps: [level]", settings=["input.top=null", "output.keep=[GR, CALI]"])
    assert (chain.input.top, chain.output.keep) == (None, ("GR", "CALI"))


def test_paths_start_from_the_chain_file_or_for_a_flag_from_here(tmp_path):
    Path("chains").mkdir()
    Path("chains/a.yaml").write_text("input: {tool: sonde.yaml}\nsteps: [{level: {offset_file: offset.txt}}]")
    chain = config_from({"config": Path("chains/a.yaml"), "logs": "a.las,b.csv"}).chain_for("well.h5")
    expected = ("chains/sonde.yaml", "a.las", "b.csv", "chains/offset.txt")
    assert chain.side_files() == tuple(tmp_path / name for name in expected)
    assert chain_of("input: {tool: dsi}\nsteps: [level]").input.tool == "dsi"


@pytest.mark.parametrize(
    ("name", "other"), [("15.10", "15.1"), ("1e3", "1000.0"), ("+7", "7"), ("7.", "7.0")]
)
def test_a_name_that_looks_like_a_number_keeps_its_spelling(name, other):
    overrides = f"{{level.gain: 2.50, input.channel: [{name}], input.logs: {name}, input.well_name: {name}}}"
    config = Config.of(parse_yaml(f"steps: [level]\nwells: [{{match: {name}, set: {overrides}}}]", "chain"))
    assert config.chain_for(f"{other}.h5").steps[-1].parameters.gain == 1
    recorded = Config.of(parse_yaml(chain_text(config.chain_for(f"{name}.h5")), "record")).chain_for("any")
    assert recorded.steps[-1].parameters.gain == 2.5
    assert (recorded.input.channel, recorded.input.well_name) == ((name,), name)
    assert recorded.input.logs == (str(Path(name).absolute()),)
