"""Beyond the paper: brute force and Held–Karp in real time, with a fixed or a free start.

They are to a Timetable what `complexity/` is to an Instance, and use nothing of the LP methods.
"""
