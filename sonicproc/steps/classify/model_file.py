"""The model file: JSON that holds data only, with a version and a checksum."""

import hashlib
import json
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationError

from sonicproc.errors import InputError
from sonicproc.io.atomic import replacing
from sonicproc.steps.classify.model import Model
from sonicproc.units import US_PER_FT
from sonicproc.version import VERSION

FORMAT = "sonicproc classify model"
FORMAT_VERSION = 2
_MOST_BYTES = 256 * 2**20  # far beyond a trained model, so that a wrong file is not read whole
_OPENING_BYTES = 4096  # enough to hold the name of the format
_CONDITIONING_OF_VERSION_1 = {
    "spike": 14.0,
    "filter_order": 4,
    "highest_corner": 0.9,
    "filter_lead_in": 35 * US_PER_FT,
    "receivers": {
        "dead": 0.1,
        "noisy": 3.0,
        "harmless": 0.01,
        "steady": 0.3,
        "off_gain": 2.5,
        "same_shape": 0.85,
        "same_sign": 1.15,
        "plane_wave_fit": 0.35,
        "fit_by_chance": 1.5,
        "tie": 0.97,
        "one_rock_fit": 0.9,
        "one_rock_step": 1.7,
    },
    "earliest": 40 * US_PER_FT,
    "above_noise": 4.0,
}


def checksum(content: object) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True, separators=(",", ":")).encode()).hexdigest()


def save_model(model: Model, path: Path) -> None:
    content = model.model_dump(mode="json")
    document = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "version": VERSION,
        "sha256": checksum(content),
        "model": content,
    }
    with replacing(path) as temporary:
        temporary.write_text(json.dumps(document, indent=1) + "\n", encoding="ascii")


def load_model(path: str | Path) -> Model:
    """Raises InputError, naming the file, for anything but a valid model of a version that we know."""
    return _parsed(str(path), _read(Path(path)))


@lru_cache(maxsize=1)  # a run asks for its model in planning, and again in each zone
def _parsed(path: str, data: bytes) -> Model:
    try:
        document = json.loads(data)
        version = document["format_version"]
        if document["format"] != FORMAT or type(version) is not int or version < 1:
            raise _damaged(path, "its format is not stated properly")
        if version > FORMAT_VERSION:
            raise InputError(
                f"{path}: the model has format version {version}, and this program reads up to "
                f"{FORMAT_VERSION}. Upgrade sonicproc."
            )
        if checksum(document["model"]) != document["sha256"]:
            raise _damaged(path, "its checksum is wrong")
        return Model.model_validate(_from_version_1(document["model"]) if version == 1 else document["model"])
    except ValidationError as error:
        first = error.errors()[0]
        where = ".".join(map(str, first["loc"])) or "model"
        raise _damaged(path, f"{where}: {first['msg'].removeprefix('Value error, ')}") from None
    except (ValueError, KeyError, TypeError, RecursionError, OverflowError):
        raise _damaged(path, "it is cut short or garbled") from None


def _from_version_1(model: Any) -> dict[str, Any]:
    """It learnt from the traces alone, and named its conditioning without the numbers."""
    calibration, training = {**model["calibration"]}, model["training"]
    return {
        **model,
        "layout": {**model["layout"], "conditioning": _CONDITIONING_OF_VERSION_1},
        "novelty_limit": calibration.pop("novelty_limit"),
        "weights": np.ones(1),
        "calibration": {**calibration, "useful": training["error"] < 0.9 * training["guess_error"]},
        "shared_bits": False,
    }


def _read(path: Path) -> bytes:
    foreign = InputError(f"{path}: not a model file. Make one with 'sonicproc classify train'.")
    try:
        if path.stat().st_size > _MOST_BYTES or not path.is_file():
            raise foreign
        with path.open("rb") as file:
            opening = file.read(_OPENING_BYTES)
            if FORMAT.encode() not in opening:
                raise foreign
            return opening + file.read(_MOST_BYTES)
    except OSError as error:
        raise InputError(f"{path}: cannot read the model ({error.strerror}). Check its name.") from None


def _damaged(path: str | Path, cause: str) -> InputError:
    return InputError(
        f"{path}: the model is damaged ({ascii(cause[:200])[1:-1]}). Copy it again, or train it anew."
    )
