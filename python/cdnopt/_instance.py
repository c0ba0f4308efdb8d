"""Instances, with what a heuristic needs ready-made."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ._encoding import dumps
from ._engine import ask_about
from ._job import PathLike


class Instance:
    """An instance of one of the problems. It does not change.

    Its fields are attributes, with defaults filled in and tables as NumPy arrays of floats;
    `instance.fields` names them. Those arrays are for heuristics: the engine works on the exact
    numbers, which `to_dict` gives.
    """

    def __init__(self, text: str, *, private: bool = False) -> None:
        """Takes JSON that the engine wrote. A `private` instance's arrays may be written to."""
        self.__dict__.update(_text=text, _private=private)

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Instance":
        """Validates the fields of an instance file. They may hold arrays and fractions."""
        return cls(ask_about(dumps(data), {"text": None}))

    def to_dict(self) -> dict[str, Any]:
        """The fields of its file. A number that no float holds exactly is a string, like "1/3"."""
        data: dict[str, Any] = json.loads(self._text)
        return data

    def to_json(self) -> str:
        """The text of its file."""
        text: str = self._text
        return text

    def write(self, path: PathLike) -> None:
        """Writes its file, whole or not at all."""
        ask_about(self._text, {"write": str(Path(path).absolute())})

    @property
    def fields(self) -> list[str]:
        """The names of its attributes."""
        names: list[str] = ask_about(self._text, {"fields": None})
        return names

    def __getattr__(self, name: str) -> Any:
        found = None if name.startswith("_") else ask_about(self._text, {"field": name})
        if found is None:
            known = "" if name.startswith("_") else f"; it has {', '.join(self.fields)}"
            raise AttributeError(f"this instance has no field {name!r}{known}")
        self.__dict__[name] = value = self._converted(found["value"])
        return value

    def _converted(self, value: Any) -> Any:
        if isinstance(value, dict) and "array" in value:
            array = np.array(value["array"], dtype=value["type"]).reshape(value["shape"])
            if value["type"] == "float":
                array[np.isnan(array)] = np.inf
            array.flags.writeable = self._private
            return array
        if isinstance(value, dict):
            return {name: self._converted(item) for name, item in value.items()}
        return [self._converted(item) for item in value] if isinstance(value, list) else value

    def __setattr__(self, name: str, value: object) -> None:
        if not self._private:
            raise AttributeError(
                "an instance does not change; edit its to_dict(), and use from_dict"
            )
        self.__dict__[name] = value

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.fields]

    def __reduce__(self) -> tuple[type["Instance"], tuple[str]]:
        return Instance, (self._text,)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Instance) and self.to_dict() == other.to_dict()

    def __hash__(self) -> int:
        return hash(json.dumps(self.to_dict(), sort_keys=True))

    def __repr__(self) -> str:
        sizes = ask_about(self._text, {"describe": None})
        return (
            f"<{self.problem} instance: {', '.join(f'{name}={it}' for name, it in sizes.items())}>"
        )
