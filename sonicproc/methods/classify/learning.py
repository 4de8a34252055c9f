"""The paper's equation 1, d = g . top m . basis, fitted to one set of traces."""

from dataclasses import dataclass
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from sonicproc.methods.classify import best_basis, fitting
from sonicproc.methods.classify.dictionaries import Dictionary, Family
from sonicproc.methods.classify.features import Coefficients, EnergyCells, Extractor, Samples
from sonicproc.methods.classify.predictors import Predictor
from sonicproc.methods.classify.stepwise import stepwise
from sonicproc.methods.classify.stored import Stored, Vector, require
from sonicproc.model import Array

Features = Literal["energy", "ldb-energy", "ldb-ash", "lrb-tree", "lrb-stepwise", "samples"]
PredictorName = Literal["blend", "forest", "kernel", "lda", "tree", "stepwise"]
_BASIS_FRAMES = 1000  # a regression is fitted at every node, so the search sees no more frames than this


class Method(Stored):
    """A way to learn: which features, how many of them (None for all), and what follows."""

    features: Features
    predictor: PredictorName
    coordinates: int | None = Field(None, ge=1)

    def __str__(self) -> str:
        top = f"top {self.coordinates} of " if self.coordinates else ""
        return f"{self.predictor} on {top}{self.features}"


class Learner(Stored):
    """An extractor, and predictors whose outputs are averaged."""

    extractor: Extractor
    predictors: tuple[Predictor, ...] = Field(min_length=1, max_length=4)
    importance: Vector
    """Each coordinate's share in the prediction."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        require(len(self.importance) == len(self.extractor.columns), "the importances are incomplete")
        require(self.importance.min() >= 0 and self.importance.max() <= 1, "an importance is not a share")
        return self

    def fits(self, samples: int, outputs: int) -> bool:
        """Whether it takes traces of `samples` and gives that many `outputs`."""
        width = len(self.extractor.columns)
        return self.extractor.transform.samples == samples and all(
            predictor.fits(width, outputs) for predictor in self.predictors
        )

    def __call__(self, traces: Array) -> Array:
        return self.from_transform(self.extractor.transform(traces))

    def from_transform(self, values: Array) -> Array:
        """(frames, outputs) from all the coordinates of the extractor's transform."""
        features = values.take(self.extractor.columns, axis=1)
        mean: Array = np.mean([predictor(features) for predictor in self.predictors], axis=0)
        return mean


@dataclass(frozen=True)
class Settings:
    """What all methods share. `dominant` is the traces' frequency in cycles a sample."""

    dominant: float
    family: Family = "sine"
    wavelet: str = "coif2"
    symmetric: bool = True
    seed: int = 0
    trees: int = 100


class TrainingSet:
    """(frames, samples) traces and their response. What methods have in common is fitted once."""

    def __init__(self, traces: Array, response: Array, settings: Settings) -> None:
        self._traces, self._response, self._settings = traces, response, settings
        self._bases: dict[Features, tuple[Extractor, Array]] = {}
        self._fits: dict[tuple[Features, str, int], fitting.Fit] = {}

    def learn(self, method: Method) -> Learner:
        """Choose the basis, keep its top coordinates, and fit the predictor to them."""
        if method.features not in self._bases:
            self._bases[method.features] = self._choose_basis(method.features)
        extractor, values = self._bases[method.features]
        values, fits = values[:, : method.coordinates], []
        for name in ("forest", "kernel") if method.predictor == "blend" else (method.predictor,):
            key = method.features, name, values.shape[1]
            if key not in self._fits:
                self._fits[key] = self._fit(name, values)
            fits.append(self._fits[key])
        return Learner(
            extractor=extractor.top(method.coordinates),
            predictors=tuple(fit.predictor for fit in fits),
            importance=np.mean([fit.importance / (fit.importance.sum() or 1) for fit in fits], axis=0),
        )

    def _fit(self, name: str, values: Array) -> fitting.Fit:
        if name == "forest":
            return fitting.fit_forest(values, self._response, self._settings.seed, self._settings.trees)
        if name == "tree":
            return fitting.fit_tree(values, self._response, self._settings.seed)
        fit = {"kernel": fitting.fit_kernel, "lda": fitting.fit_lda}.get(name, fitting.fit_linear)
        return fit(values, self._response)

    def _choose_basis(self, features: Features) -> tuple[Extractor, Array]:
        """The ranked coordinates, and their values in these traces."""
        samples, settings = self._traces.shape[1], self._settings
        transform: EnergyCells | Samples | Coefficients
        if features in ("energy", "samples"):
            transform = (
                EnergyCells.around(samples, settings.dominant)
                if features == "energy"
                else Samples(samples=samples)
            )
            values = transform(self._traces)
            columns = self._ranked(values, np.arange(transform.width))
        else:
            dictionary = Dictionary(family=settings.family, samples=samples, wavelet=settings.wavelet)
            transform = Coefficients(dictionary=dictionary)
            values = transform(self._traces)
            search = self._discriminant if features.startswith("ldb") else self._regression
            columns = search(features, dictionary, values)
        return Extractor(transform=transform, columns=columns), values[:, columns]

    def _discriminant(self, features: Features, dictionary: Dictionary, values: Array) -> Array:
        classes, symmetric = self._response.argmax(axis=1), self._settings.symmetric
        if features == "ldb-ash":
            power = best_basis.histogram_power(values, classes, symmetric)
        else:
            power = best_basis.energy_power(
                values.reshape(len(values), dictionary.levels, -1), classes, symmetric
            )
        return best_basis.discriminant_basis(dictionary, power)

    def _regression(self, features: Features, dictionary: Dictionary, values: Array) -> Array:
        rows = fitting.spread_over(len(values), _BASIS_FRAMES)
        some, response = values[rows], self._response[rows]

        def residual(coordinates: Array) -> float:
            subspace = some[:, coordinates]
            if features == "lrb-stepwise":
                return stepwise(subspace, response[:, 0])[1]
            tree = fitting.fit_tree(subspace, response, self._settings.seed).predictor
            return float(np.square(tree(subspace) - response).sum())

        return self._ranked(values, best_basis.best_basis(dictionary, residual))

    def _ranked(self, values: Array, columns: Array) -> Array:
        share = best_basis.explained_share(values[:, columns], self._response)
        return columns[np.argsort(-share, kind="stable")]
