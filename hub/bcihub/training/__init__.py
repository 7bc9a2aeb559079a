"""Fitting, validation, scores and the model file."""
