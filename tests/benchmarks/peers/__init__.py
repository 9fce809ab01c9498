"""Heminode beside other simulators. docs/performance.md gives the method."""
