"""Heminode beside NEURON, Arbor and Brian2. docs/performance.md gives the method."""
