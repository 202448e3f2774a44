"""Survey files, curve fits and model ranking. Knows no paper."""
