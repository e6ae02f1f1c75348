"""Simulators and batch operators: arrays in, arrays out, no I/O. They trust their input."""
