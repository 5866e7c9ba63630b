"""Checks a server's messages against metaModel.json, the LSP specification in machine-readable form.

It is stricter than the specification in one way: a member that the model lacks is a fault.
"""

import json
from collections.abc import Callable
from pathlib import Path

from lsp_client import Json

BASE_TYPES: dict[str, Callable[[Json], bool]] = {
    "string": lambda value: isinstance(value, str),
    "URI": lambda value: isinstance(value, str),
    "DocumentUri": lambda value: isinstance(value, str) and value.startswith("file:///"),
    "integer": lambda value: type(value) is int,
    "uinteger": lambda value: type(value) is int and value >= 0,
    "decimal": lambda value: type(value) in (int, float),
    "boolean": lambda value: isinstance(value, bool),
    "null": lambda value: value is None,
}


def named(name: str) -> Json:
    return {"kind": "reference", "name": name}


class MetaModel:
    def __init__(self, path: Path) -> None:
        model = json.loads(path.read_text())
        self.structures = {each["name"]: each for each in model["structures"]}
        self.enumerations = {each["name"]: each for each in model["enumerations"]}
        self.aliases = {each["name"]: each["type"] for each in model["typeAliases"]}
        self.methods = {each["method"]: each for each in model["requests"] + model["notifications"]}

    def properties(self, structure: Json) -> dict[str, Json]:
        found: dict[str, Json] = {}
        for parent in structure.get("extends", []) + structure.get("mixins", []):
            found |= self.properties(self.structures[parent["name"]])
        return found | {each["name"]: each for each in structure["properties"]}

    def fits_structure(self, value: Json, structure: Json) -> bool:
        properties = self.properties(structure)
        return (isinstance(value, dict)
                and all(name in value or each.get("optional") for name, each in properties.items())
                and all(name in properties and self.fits(member, properties[name]["type"])
                        for name, member in value.items()))

    def fits(self, value: Json, shape: Json) -> bool:
        kind, name = shape["kind"], shape.get("name")
        if kind == "base":
            return BASE_TYPES[name](value)
        if kind == "array":
            return isinstance(value, list) and all(self.fits(x, shape["element"]) for x in value)
        if kind == "map":
            return isinstance(value, dict) and all(
                self.fits(key, shape["key"]) and self.fits(member, shape["value"])
                for key, member in value.items())
        if kind == "or":
            return any(self.fits(value, each) for each in shape["items"])
        if kind == "literal":
            return self.fits_structure(value, shape["value"])
        if kind != "reference":
            return bool(value == shape["value"])
        if name in self.enumerations:
            return any(value == each["value"] for each in self.enumerations[name]["values"])
        if name in self.aliases:
            return self.fits(value, self.aliases[name])
        return self.fits_structure(value, self.structures[name])

    def allows(self, message: Json, asked: dict[int, str]) -> bool:
        if "error" in message:
            return any(self.fits(message["error"]["code"], named(codes))
                       for codes in ("ErrorCodes", "LSPErrorCodes"))
        if "result" in message:
            return message["id"] not in asked or self.fits(
                message["result"], self.methods[asked[message["id"]]]["result"])
        method, params = self.methods[message["method"]], message["params"]
        if message["method"] == "$/progress" and not self.fits(
                params["value"], named("WorkDoneProgress" + params["value"]["kind"].title())):
            return False
        return (method["messageDirection"] != "clientToServer"
                and ("id" in message) == ("result" in method) and self.fits(params, method["params"]))
