"""Beyond the paper: Held–Karp with deadlines, with a fixed or a free start, and brute force in
real time to hold it against. They use nothing of the LP methods."""
