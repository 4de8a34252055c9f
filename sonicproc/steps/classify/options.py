"""The settings of training and evaluation."""

from typing import Literal

from pydantic import Field, NonNegativeInt, PositiveInt

from sonicproc.parameters import Frequency, Length, Parameters, Range, Several, Slowness
from sonicproc.steps.hole import HoleParameters
from sonicproc.units import US_PER_FT

SMOOTH = "Smooth within beds of about this thickness, as in 1m, and keep their boundaries [no smoothing]."
Task = Literal["classification", "regression"]


class TrainingOptions(HoleParameters):
    """What to learn, and how. What is left open is chosen by validation on blocks of depth."""

    target: str = Field(min_length=1, description="The curve or column to learn.")
    task: Task | None = Field(
        None, description="Kind of target [classification for names and whole numbers]."
    )
    with_curves: Several[str] = Field(
        (),
        description="Curves to learn from as well, as in GR,RHOB,DTCO,VPVS. Slownesses and Q that the well's "
        "logs lack are measured.",
    )
    balance_classes: bool = Field(False, description="Count an error alike in every class, however rare.")
    moveout: bool | None = Field(
        None,
        description="Learn from the slowness and amplitude of P and shear too, which hold in another hole "
        "and mud [unless --features or --receivers is given].",
    )
    features: Literal["energy", "ldb-energy", "ldb-ash", "lrb-tree", "lrb-stepwise", "samples"] | None = (
        Field(
            None,
            description="Phase-free energies; a local discriminant basis, by normalised energy or by "
            "histograms; a local regression basis, by tree or by stepwise regression; or raw samples "
            "[by validation].",
        )
    )
    predictor: Literal["blend", "forest", "kernel", "lda", "tree", "stepwise"] | None = Field(
        None, description="What the features are given to; blend is forest and kernel [by validation]."
    )
    coordinates: PositiveInt | None = Field(
        None, description="Keep this many of the best features, the paper's m [by validation, or all]."
    )
    dictionary: Literal["sine", "cosine", "packets"] = Field(
        "sine", description="Local sines, local cosines or wavelet packets, for ldb and lrb."
    )
    wavelet: str = Field("coif2", description="Wavelet of the packets: haar, dbN, symN or coifN.")
    divergence: Literal["symmetric", "one-way"] = Field(
        "symmetric", description="Form of the relative entropy in ldb; the paper's is one-way."
    )
    firing: str | None = Field(None, description="Firing or kind of source [the monopole].")
    receivers: Several[PositiveInt] = Field(
        (), description="Receivers, from 1 at the nearest [up to 8; the nearest for ldb, lrb and samples]."
    )
    taper: bool | None = Field(
        None,
        description="Fade traces out before the Stoneley wave [on a monopole: every other receiver, or all "
        "for ldb, lrb and samples].",
    )
    taper_slowness: Slowness = Field(
        190 * US_PER_FT, description="The taper ends at this slowness times the offset, before the mud wave."
    )
    band: Range[Frequency] | None = Field(
        None, description="Pass band, as in 5kHz:15kHz, kept in the model [from the first well's spectrum]."
    )
    average_labels: bool = Field(False, description="Average labels from the source to the receivers.")
    seed: NonNegativeInt = Field(0, lt=2**32, description="Seed of the trees and of random folds.")

    @property
    def uses_moveout(self) -> bool:
        return not (self.features or self.receivers) if self.moveout is None else self.moveout


class EvaluationOptions(Parameters):
    """How a method is tested."""

    folds: int = Field(10, ge=2, le=100, description="Number of folds.")
    split: Literal["blocked", "wells", "random"] = Field(
        "blocked",
        description="Folds of neighbouring depths or whole wells, or the paper's random ones, which flatter.",
    )
    smooth: Length | None = Field(None, description=SMOOTH)
    paper: bool = Field(False, description="Also score each of the paper's combinations.")
