"""Analyses besides a run: assessing, importing, calibrating, reference points and tuning."""
