"""A command of the `cdnopt` program, with the files that it needs."""

import contextlib
import json
import os
import re
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ._encoding import flags, plain
from ._engine import POOL, Handlers, Message, conclude
from ._errors import InputError

PathLike = str | os.PathLike[str]

#: Stands for the job's temporary folder in its words. No path holds it.
SCRATCH = "\0/"
#: The generator's flags that name files.
FILE_FLAGS = ("sites", "users", "popularity")


@dataclass
class Job:
    """It is plain data, so that another machine can run it."""

    words: list[str]
    files: dict[str, str] = field(default_factory=dict)
    context: Message = field(default_factory=dict)

    def add_file(self, name: str, text: str) -> str:
        """The path that a file with this text will have."""
        stem, ending = os.path.splitext(re.sub(r"[^\w.+-]+", "-", name).lstrip(".-")[-80:])
        names = (
            f"{stem}{f'-{number}' if number > 1 else ''}{ending}"
            for number in range(1, len(self.files) + 2)
        )
        unused = next(name for name in names if name not in self.files)
        self.files[unused] = text
        return SCRATCH + unused

    def network(self, network: Any) -> str:
        """The path of a topology, which is a path already or a NetworkX graph."""
        if isinstance(network, str | os.PathLike):
            return path_word(network)
        if not hasattr(network, "is_multigraph"):
            raise InputError(
                f"a topology is a path or a NetworkX graph, not a {type(network).__name__}"
            )
        return self.add_file(f"{network.name or 'graph'}.json", node_link(network))

    def add_parameters(self, parameters: dict[str, Any]) -> None:
        for name, value in parameters.items():
            is_file = name in FILE_FLAGS and value is not None
            self.words += flags(**{name: path_word(value) if is_file else value})

    @contextlib.contextmanager
    def folder(self) -> Iterator[str]:
        with tempfile.TemporaryDirectory(prefix="cdnopt-") as folder:
            for name, text in self.files.items():
                Path(folder, name).write_text(text, encoding="utf-8")
            yield folder + os.sep

    def run_in(self, folder: str, handlers: Handlers | None = None, progress: bool = True) -> str:
        words = [word.replace(SCRATCH, folder) for word in self.words]
        request = {"words": words, "folder": os.getcwd(), "context": self.context}
        with POOL.lend(current=True) as engine:
            reply = engine.request({"run": request}, handlers or {}, progress)
        return conclude(reply, lambda text: text.replace(folder, ""))

    def run(self, handlers: Handlers | None = None, progress: bool = True) -> str:
        """What the command prints."""
        with self.folder() as folder:
            return self.run_in(folder, handlers, progress)


def path_word(path: PathLike) -> str:
    """A path that is taken for no flag, and not for standard input."""
    try:
        text = os.fspath(path)
    except TypeError as error:
        raise InputError(error) from None
    return f"./{text}" if text.startswith("-") else text


def node_link(graph: Any) -> str:
    """A NetworkX graph as a file, without the attributes that are neither numbers nor text."""

    def attributes(data: dict[Any, Any]) -> dict[str, Any]:
        values = {
            str(name): plain(it) if hasattr(it, "tolist") else it for name, it in data.items()
        }
        return {
            name: it
            for name, it in values.items()
            if isinstance(it, str | int | float | tuple | list)
        }

    nodes = [{**attributes(data), "id": str(node)} for node, data in graph.nodes(data=True)]
    links = [
        {**attributes(data), "source": str(a), "target": str(b)}
        for a, b, data in graph.edges(data=True)
    ]
    return json.dumps(
        {"directed": graph.is_directed(), "nodes": nodes, "links": links}, default=str
    )
