"""What cells hold: numbers, keywords, priors, pandas objects and error values."""
