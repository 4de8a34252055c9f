"""The reference to chain files, made from the parameter models: as tables, as Markdown and as JSON Schema."""

import inspect
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue, models_json_schema
from pydantic_core import core_schema

from sonicproc.engine.chain import OutputOptions, parameters_of, step_names
from sonicproc.engine.config import ChainFile
from sonicproc.engine.fields import default_texts, is_model, placeholder
from sonicproc.io.options import InputOptions
from sonicproc.parameters import Parameters, types_in
from sonicproc.steps.base import ConditionerParameters, StepParameters

SECTIONS: dict[str, type[Parameters]] = {"input": InputOptions, "output": OutputOptions}
_INTRODUCTION = """\
# Steps and their parameters

<!-- Made by `sonicproc steps --markdown > docs/steps.md`. Edit the parameter models, not this page. -->

Each key can be given in a [chain file](chains.md) or as `--set STEP.KEY=VALUE`. The keys of `input`, of
`output` and of a command's own step are also flags: `sample_interval` is `--sample-interval`.
Quantities carry a unit, as in `300us`, `6in` or `80us/ft`; a bare frequency is in Hz, and a bare depth is in
the well's own unit. Square brackets say what happens when a key is left out.
"""


@dataclass(frozen=True)
class Key:
    name: str
    kind: str
    default: str
    description: str


def keys_of(model: type[Parameters]) -> Iterator[Key]:
    defaults = default_texts(model)
    for name, field in model.model_fields.items():
        default = "required" if field.is_required() else "" if is_model(field.annotation) else defaults[name]
        yield Key(field.alias or name, placeholder(field), default, field.description or "")


def steps_by_kind() -> dict[str, dict[str, type[Parameters]]]:
    models = {name: parameters_of(name) for name in step_names()}
    kinds = {"Measuring steps": StepParameters, "Conditioning steps": ConditionerParameters}
    return {
        title: {name: model for name, model in models.items() if issubclass(model, kind)}
        for title, kind in kinds.items()
    }


def purpose(model: type[Parameters]) -> str:
    return inspect.getdoc(model) or ""


def markdown() -> str:
    parts = [_INTRODUCTION]
    for title, models in {**steps_by_kind(), "Sections": SECTIONS}.items():
        parts.append(f"## {title}\n")
        for name, model in models.items():
            parts += [f"### {name}\n", f"{purpose(model)}\n", _table(model)]
            for key, field in model.model_fields.items():
                if not is_model(field.annotation):
                    for item in filter(is_model, types_in(field.annotation)):
                        parts += [f"Each item of `{key}`:\n", _table(item)]
    return "\n".join(parts)


def _table(model: type[Parameters]) -> str:
    rows = [
        (f"`{key.name}`", f"`{key.kind}`", key.default and f"`{key.default}`", key.description)
        for key in keys_of(model)
    ]
    rows[:0] = [("Key", "Value", "Default", "Meaning"), ("---",) * 4]
    return "".join("| " + " | ".join(cell.replace("|", "\\|") for cell in row) + " |\n" for row in rows)


class _AsWritten(GenerateJsonSchema):
    """Describes what may be written in YAML, where a list or a range can also be one piece of text."""

    def function_before_schema(self, schema: core_schema.BeforeValidatorFunctionSchema) -> JsonSchemaValue:
        inner = super().function_before_schema(schema)
        return {"anyOf": [inner, {"type": ["string", "number"]}]} if inner.get("type") == "array" else inner

    def default_schema(self, schema: core_schema.WithDefaultSchema) -> JsonSchemaValue:
        return self.generate_inner(schema["schema"])  # a default is held in SI, which is not what one writes

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def json_schema() -> dict[str, Any]:
    steps = {name: parameters_of(name) for name in step_names()}
    models: list[type[Parameters]] = [ChainFile, *SECTIONS.values(), *steps.values()]
    references, schema = models_json_schema([(m, "validation") for m in models], schema_generator=_AsWritten)

    def pointer(model: type[Parameters]) -> str:
        return str(references[model, "validation"]["$ref"])

    def optional(model: type[Parameters]) -> dict[str, Any]:
        return {"description": purpose(model), "anyOf": [{"$ref": pointer(model)}, {"type": "null"}]}

    def settings(sections: dict[str, type[Parameters]]) -> dict[str, Any]:
        return {
            f"{name}.{key.name}": {"$ref": f"{pointer(model)}/properties/{key.name}"}
            for name, model in sections.items()
            for key in keys_of(model)
        }

    definitions = schema["$defs"]
    for model in steps.values():  # what a step requires may come from a flag, or from `wells`
        definitions[pointer(model).rpartition("/")[2]].pop("required", None)
    definitions["ZoneEntry"]["properties"]["set"]["properties"] = settings(steps)
    definitions["WellEntry"]["properties"]["set"]["properties"] = settings(SECTIONS | steps)
    chain = definitions.pop("ChainFile")
    chain["properties"] |= {name: optional(model) for name, model in SECTIONS.items()}
    with_parameters = {
        "type": "object",
        "properties": {name: optional(model) for name, model in steps.items()},
        "additionalProperties": False,
        "minProperties": 1,
        "maxProperties": 1,
    }
    chain["properties"]["steps"]["items"] = {"anyOf": [{"enum": list(steps)}, with_parameters]}
    return {"$schema": GenerateJsonSchema.schema_dialect, **chain, "$defs": definitions}
