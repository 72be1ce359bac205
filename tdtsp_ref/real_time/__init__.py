"""Beyond the paper: the field's model, with exact real times, windows, service and a free start.

`function.py` has the arithmetic, and `timetable.py` the model that is made of it.
"""
