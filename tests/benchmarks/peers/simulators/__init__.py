"""The model in each of the other simulators.

Each module has `build(folder)`, which compiles what it can ahead of time, and
`simulate(run, folder)`. Most keep global state, so each call gets a process of its own. Those that
compile just in time keep one process, and share the loop in `batches`.
"""
