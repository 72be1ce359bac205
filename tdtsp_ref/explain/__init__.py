"""A real run of `arc` or `path`, step by step: as data, as text, or as a page."""

from .choosing import explain
from .page import as_page
from .recording import Explanation

__all__ = ["Explanation", "as_page", "explain"]
