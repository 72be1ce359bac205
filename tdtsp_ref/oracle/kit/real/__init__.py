"""Cases in real time, for every format but v1. `../steps/` has the same for that."""
