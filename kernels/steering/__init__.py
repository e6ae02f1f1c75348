"""Kernels that design an end game for Reduce-Max, and steer a garden into it."""
