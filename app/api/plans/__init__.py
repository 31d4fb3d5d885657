"""Plans: named sessions that move forward."""
