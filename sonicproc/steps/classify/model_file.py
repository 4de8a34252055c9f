"""The model file: JSON that holds data only, with a version and a checksum."""

import hashlib
import json
from pathlib import Path

from pydantic import ValidationError

from sonicproc.errors import InputError
from sonicproc.io.atomic import replacing
from sonicproc.steps.classify.model import Model
from sonicproc.version import VERSION

FORMAT = "sonicproc classify model"
FORMAT_VERSION = 1
_MOST_BYTES = 256 * 2**20  # far beyond a trained model, so that a wrong file is not read whole
_OPENING_BYTES = 4096  # enough to hold the name of the format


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
    data = _read(Path(path))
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
        return Model.model_validate(document["model"])
    except ValidationError as error:
        first = error.errors()[0]
        where = ".".join(map(str, first["loc"])) or "model"
        raise _damaged(path, f"{where}: {first['msg'].removeprefix('Value error, ')}") from None
    except (ValueError, KeyError, TypeError, RecursionError, OverflowError):
        raise _damaged(path, "it is cut short or garbled") from None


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
