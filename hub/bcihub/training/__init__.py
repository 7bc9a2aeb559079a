"""Fitting, validation and scores."""
