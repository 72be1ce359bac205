"""Users' own tables: trips, matrices and stops as CSV, and OSRM's reply. Start at `trips.py`."""
