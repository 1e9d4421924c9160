"""A JSON Schema of configs, for editors. It knows the usual spellings; `run` accepts more and checks more."""

from typing import Any

from kipm_bench.methods.registry import METHODS
from kipm_bench.methods.settings import KEYS, Key
from kipm_bench.problems.families.linear import FAMILIES
from kipm_bench.results import layout

Schema = dict[str, Any]

_TEXT: Schema = {"type": "string"}
_FLAG: Schema = {"type": "boolean"}
_FORMULA: Schema = {"type": ["number", "string"]}
_SPELLINGS = {"θ": "theta", "τ": "tau", "ε": "eps", "epsilon": "eps", "ζ": "zeta"}


def _one_or_more(item: Schema) -> Schema:
    return {"anyOf": [item, {"type": "array", "items": item, "minItems": 1}]}


def _object(properties: Schema, *required: str) -> Schema:
    return {"type": "object", "properties": properties, "required": list(required), "additionalProperties": False}


def _named(value: Schema) -> Schema:
    return {"type": "object", "additionalProperties": value}


def _setting(name: str, key: Key) -> Schema:
    choices = list(METHODS) if name == "method" else list(key.choices)
    item = {"enum": choices} if choices else _FLAG if key.kind == "flag" else _FORMULA
    return _one_or_more(item) | {"description": key.help}


def config_schema() -> Schema:
    texts, where = _one_or_more(_TEXT), _named(_one_or_more({"type": ["number", "string", "boolean"]}))
    sizes = dict.fromkeys(("m", "n", "seed"), _one_or_more(_FORMULA))
    family = _object({"family": {"enum": list(FAMILIES)}} | sizes, "family", "m")
    fits = [_object({"value": _FORMULA, key: kind}, "value", key) for key, kind in (("row", where), ("how", _TEXT))]
    settings = {name: _setting(name, key) for name, key in KEYS.items()}
    settings |= {spelling: settings[name] for spelling, name in _SPELLINGS.items()}
    settings |= {
        "name": _FORMULA,
        "problems": _one_or_more({"anyOf": [_TEXT, family, _object({"file": _TEXT, "relax": _FLAG}, "file")]}),
        "labels": _named(_FORMULA),
        "measures": _named(_TEXT),
        "fitted": _named({"anyOf": fits}),
        "allow_out_of_range": _FLAG,
        "tolerance": _FORMULA,
    }
    kernel = dict.fromkeys(("psi", "dpsi", "step", "bound", "complexity", "source", "note"), _FORMULA)
    kernel |= {"let": _named(_FORMULA), "defaults": _named(_FORMULA), "ranges": texts, "lacks": texts}
    shapes = {"where": where} | dict.fromkeys(("rows", "columns", "value"), texts)
    shapes |= dict.fromkeys(("best", "summary", "growth"), _FLAG)
    experiment = {"$ref": "#/$defs/experiment"}
    config = {
        "name": _FORMULA,
        "description": _TEXT,
        "kernels": _named({"anyOf": [_TEXT, _object(kernel)]}),
        "defaults": experiment,
        "experiments": _one_or_more(experiment),
        "published": _object({"file": _TEXT, "match": texts, "values": _named(_TEXT)}, *layout.PUBLISHED_KEYS),
        "tables": _one_or_more(_object({key: shapes.get(key, _TEXT) for key in layout.TABLE_KEYS})),
        "comparisons": _one_or_more(_object({key: shapes.get(key, _TEXT) for key in layout.COMPARISON_KEYS})),
    }
    header = {"$schema": "https://json-schema.org/draft/2020-12/schema", "title": "kipm-bench config"}
    return header | _object(config, "experiments") | {"$defs": {"experiment": _object(settings)}}
