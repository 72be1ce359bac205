"""Reading and writing instances: a module per format, and one shared decoder in `text.py`."""

from typing import Any

from ..instance import Instance
from ..real_time.timetable import Timetable
from .reading import Loaded, read
from .tdtsp_json import from_json, to_json, to_text
from .text import FilePath, write_file

__all__ = ["Loaded", "from_json", "load", "read", "save", "to_json"]


def load(path: Any, **options: Any) -> Any:
    """The Instance or Timetable in a file of any format, or with a name such as `paper-n20-s7`.

    Takes the options of `read`, which also tells what was rounded or ignored.

    >>> load("paper-n6-s0").n, type(load("paper-n6-s0", exact=True)).__name__
    (6, 'Timetable')
    """
    return read(path, **options).instance


def save(instance: Instance | Timetable, path: FilePath) -> None:
    """Write an Instance as version 1, or a Timetable as version 2: all of it, or nothing.

    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save(Instance(2, {(0, 1): [4, 5]}), folder + "/two.json")
    ...     load(folder + "/two.json")
    Instance(2, {(0, 1): [4, 5]}, source=0, horizon=None)
    """
    write_file(path, to_text(to_json(instance)))
