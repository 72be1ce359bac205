"""Reading and writing instances: a module per format, and one shared decoder in `text.py`."""

from typing import Any

from ..instance import Instance
from .reading import Loaded, read
from .tdtsp_json import from_json, to_json, to_text
from .text import FilePath, write_file

__all__ = ["Loaded", "from_json", "load", "read", "save", "to_json"]


def load(path: FilePath, **options: Any) -> Instance:
    """The instance in a file of any known format, or with a name such as `paper-n20-s7`.

    Takes the options of `read`, which also tells what was rounded or ignored.
    """
    return read(path, **options).instance


def save(instance: Instance, path: FilePath) -> None:
    """Write a version 1 file: all of it, or nothing."""
    write_file(path, to_text(to_json(instance)))
