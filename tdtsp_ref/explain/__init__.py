"""A real run of `arc` or `path`, step by step: as data, as text, or as a page."""

from .page import as_page
from .recording import Explanation, explain

__all__ = ["Explanation", "as_page", "explain"]
