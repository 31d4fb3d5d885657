"""Stage 2: which pairs to break, and how to pair the rest."""
