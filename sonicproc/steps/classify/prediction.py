"""Streams a well through a model, and writes what it predicts."""

from collections.abc import Callable
from dataclasses import astuple

import numpy as np

from sonicproc.methods.classify import quality
from sonicproc.methods.classify.conditioning import STEPS
from sonicproc.methods.classify.validation import error_of
from sonicproc.model import Array, Block, Curve, Well
from sonicproc.steps.base import Axis, Context, Measurements, Plan
from sonicproc.steps.classify import ClassifyParameters
from sonicproc.steps.classify.calibration import Prediction
from sonicproc.steps.classify.curves import curve_table, find_curves
from sonicproc.steps.classify.labels import Target, read_labels
from sonicproc.steps.classify.model import JOINT, Model
from sonicproc.steps.classify.model_file import load_model
from sonicproc.steps.classify.viewer import Viewed, Viewer
from sonicproc.units import MICROSECOND

_DIGITS = 4  # significant ones over the target's range: more than any prediction has
_SAVED_WAVELETS = 20  # the weightiest: a table that can be read at a glance


def plan(parameters: ClassifyParameters, well: Well) -> Plan:
    model = load_model(parameters.model)
    firing = model.layout.firing_of(well, parameters.firing)
    model.layout.receivers_of(firing)
    endings = ["", "_PROB" if model.target.classes else "_ERR", "_NOVELTY", "_QC"]
    endings += ["_LABEL"] if parameters.labels else []
    return Plan((firing,), tuple(model.target.mnemonic + ending for ending in endings))


def run(parameters: ClassifyParameters, context: Context) -> list[Curve]:
    model = load_model(parameters.model)
    target, firing = model.target, model.layout.firing_of(context.well, parameters.firing)
    labels = (
        target.encode(read_labels(context, target.name, parameters.labels)) if parameters.labels else None
    )
    names = [curve.name for curve in model.curves]
    logs = curve_table(context, model.curves, find_curves(context, names, parameters))
    viewer, save = Viewer(model.layout, firing, context), _array_saver(model, context)

    def measure(block: Block) -> Measurements:
        seen = viewer(block)
        with np.errstate(all="ignore"):  # an overflow ends as NULL
            outputs, novelty = model.consult(
                seen.traces, seen.live, np.hstack([seen.moveout, logs[block.rows]])
            )
            found = model.predict(outputs, novelty)
        save(block.rows, seen, found.outputs)
        incomplete = quality.is_incomplete(seen.live, np.isnan(logs[block.rows]), model.usually_absent)
        return {**vars(found), "incomplete": incomplete, "clipped": seen.clipped}

    measured = context.map_blocks(measure, firing, conditioning=())
    incomplete, clipped = measured.pop("incomplete"), measured.pop("clipped")
    found = Prediction(**measured)
    decided = found.decided(context.well.depth, parameters.smooth)
    curves = _curves(model, found, decided, incomplete, clipped)
    _describe(model, context, found)
    if labels is not None:
        _record_error(target, curves[0].values, labels, context)
        about = f"{target.name} as labelled"
        curves.append(Curve(f"{target.mnemonic}_LABEL", labels, target.unit, about, curves[0].decimals))
    return curves


def _curves(
    model: Model, found: Prediction, decided: Array, incomplete: Array, clipped: Array
) -> list[Curve]:
    target, name, novelty = model.target, model.target.mnemonic, found.novelty
    values = np.where(np.isnan(novelty), np.nan, target.values(decided))
    confidence = (found.outputs * decided).sum(axis=1) if target.classes else found.spread
    probability = confidence if target.classes else np.ones(len(values))
    flags = quality.quality_bits(novelty, probability, incomplete, clipped, found.useful)
    flags = quality.with_shared_bits(flags) if model.shared_bits else flags
    about = f"{target.name} predicted from the waveforms" + " and curves" * bool(model.curves)
    if target.classes:
        key = ", ".join(
            f"{kind.code:.15g} {kind.name}" for kind in target.classes if kind.name != f"{kind.code:.15g}"
        )
        decimals = _DIGITS if (target.codes % 1).any() else 0
        predicted = Curve(name, values, "", key or about, decimals)
        beside = Curve(f"{name}_PROB", confidence, "", "Probability of the predicted class", 3)
    else:
        decimals = int(np.clip(_DIGITS - 1 - np.floor(np.log10(target.highest - target.lowest)), 1, 20))
        predicted = Curve(name, values, target.unit, about, decimals)
        beside = Curve(
            f"{name}_ERR", confidence, target.unit, "Rms error of such values in validation", decimals
        )
    bits = Curve(
        f"{name}_QC",
        flags.astype(float),
        "",
        "Prediction quality bits, 0 is trusted",
        0,
        flag_set="prediction",
    )
    return [
        predicted.rated_by(bits.name, None if target.classes else beside.name),
        beside.rated_by(bits.name),
        Curve(
            f"{name}_NOVELTY", novelty, "", "Distance from the training waveforms, above 1 is unlike any", 2
        ),
        bits,
    ]


def _describe(model: Model, context: Context, found: Prediction) -> None:
    layout, training, novelty = model.layout, model.training, found.novelty
    band = f"bandpass {layout.band[0]:.0f}Hz to {layout.band[1]:.0f}Hz"
    context.record("method", str(training.method), "The model's predictor and features")
    context.record("trained_on", ", ".join(training.wells), f"Wells that gave its {training.frames} frames")
    context.record(
        "validation_error",
        f"{training.error:.4f}",
        f"{_measure(model.target, model.class_weights is not None)} in held-out {training.held_out}",
    )
    context.record("model_conditioning", ",".join(STEPS).replace("bandpass", band), "Applied by the model")
    if model.tables:
        weights = (f"{name} {weight:.0%}" for name, weight in zip(model.members, model.weights, strict=True))
        context.record("members", ", ".join(weights), "What the model learnt from, and the weight of each")
    if model.curves:
        context.record("with_curves", ",".join(curve.name for curve in model.curves), "Curves that it takes")
    others = " and ".join(name for name in model.members[1:] if name != JOINT)
    if found.without_traces.sum() > quality.OTHER_HOLE * np.isfinite(novelty).sum():
        context.assume(
            f"in {found.without_traces.sum():,} frames the traces are unlike those in training, as in "
            f"another hole or mud, so {model.target.name} rests on the {others}"
        )
    if not model.calibration.useful:
        context.warn(f"the model of {model.target.name} was no better than a constant guess in validation")
    if (novelty > 1).sum() > quality.UNFAMILIAR_WELL * np.isfinite(novelty).sum():
        context.warn(
            f"{(novelty > 1).sum():,} frames are unlike any in the training of {model.target.name}. "
            "The rock, hole, mud or tool differs; add labels from a well like this one"
        )


def _measure(target: Target, balanced: bool = False) -> str:
    if balanced:
        return "Mean share of a class wrong"
    return "Share of frames wrong" if target.classes else "Relative l2 error"


def _record_error(target: Target, predicted: Array, labels: Array, context: Context) -> None:
    both = np.isfinite(predicted) & np.isfinite(labels)
    if both.any():
        ours, theirs = predicted[both, None], labels[both, None]
        error = np.mean(ours != theirs) if target.classes else error_of(ours, theirs)
        context.record("label_error", f"{error:.4f}", f"{_measure(target)} against {both.sum()} labels")


def _array_saver(model: Model, context: Context) -> Callable[[Array, Viewed, Array], None]:
    if not context.wants_arrays:
        return lambda rows, seen, outputs: None
    target, layout, wavelets = model.target, model.layout, model.wavelets(_SAVED_WAVELETS)
    view = layout.views[0]
    time = Axis("time", (view.start + layout.sample_interval * np.arange(view.samples)) / MICROSECOND, "us")
    save_trace = context.array("trace", "", f"The trace at {view.offset:.3f} m as the model sees it", time)
    table = np.array([astuple(wavelet) for wavelet in wavelets]).reshape(-1, 6)
    table[:, 1:3] /= MICROSECOND
    # The same at every depth, unless a zone has a model of its own.
    save_wavelets = wavelets and context.array(
        "wavelets",
        "",
        "Offset (m), start and end (us), lowest and highest frequency (Hz) and weight of the main wavelets",
        Axis("rank", np.arange(1, len(table) + 1)),
        Axis("property", np.arange(table.shape[1])),
    )
    save_shares = target.classes and context.array(
        "probability", "", "Probability of each class", Axis("class", target.codes)
    )

    def save(rows: Array, seen: Viewed, outputs: Array) -> None:
        save_trace(rows, np.where(seen.live[:, :1], seen.traces[0], np.nan))
        if save_wavelets:
            save_wavelets(rows, np.broadcast_to(table, (len(rows), *table.shape)))
        if save_shares:
            save_shares(rows, outputs)

    return save
