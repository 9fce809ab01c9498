"""Firing statistics of random trees of excitable nodes, computed by a Heminode server.

>>> client = heminode.connect()
>>> client.run(ensemble="full-binary", kappa=[10, 100, 1000])

Plots are in `heminode.plot`, and the raw gRPC messages and stubs in `heminode.v1`.
"""

from heminode._client import Client, connect
from heminode._collection import TreesLike
from heminode._errors import (
    AccessError,
    HeminodeError,
    InputError,
    JobError,
    NotFoundError,
    PartialResultsWarning,
    UnavailableError,
)
from heminode._fit import Fit
from heminode._job import Job
from heminode._tree import Tree, TreeLike

__all__ = [
    "AccessError",
    "Client",
    "Fit",
    "HeminodeError",
    "InputError",
    "Job",
    "JobError",
    "NotFoundError",
    "PartialResultsWarning",
    "Tree",
    "TreeLike",
    "TreesLike",
    "UnavailableError",
    "connect",
]
