"""Cases in the paper's model, for the format v1. `../real/` has the same for the other formats."""
