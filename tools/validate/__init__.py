"""Comparisons with theory, experiments and published benchmarks."""
