"""The formats of published benchmarks, a module for each. Their writers are in `writing.py`."""
