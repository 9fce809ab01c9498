"""The model in each of the other simulators.

Each module has `build(folder)`, which compiles what it can ahead of time, and
`simulate(run, folder)`. They keep global state, so each call gets a process of its own.
"""
