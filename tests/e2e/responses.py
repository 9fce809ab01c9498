"""Response jobs for tests, through the gRPC API."""

import math

from e2e.test_own_trees import job_spec, read_table

NODE = {"parents": [-1]}
FIVE = {"parents": [-1, 0, 0, 1, 1]}
SHAPES = ["step", "ramp", "sine", "noise", "static"]
FIELDS = {
    "current": "current_ua_per_cm2",
    "noise": "noise_ua2_ms_per_cm4",
    "amplitude": "amplitude_ua_per_cm2",
    "kappa": "kappa_ms_per_cm2",
    "duration": "duration_s",
}


def response(shape, fields=None, stimulus=None, kind="JOB_KIND_RESPONSE", **parameters):
    """A JobSpec, of FIVE unless `fields` names other trees. Parameters may have short names."""
    return job_spec(
        kind,
        {FIELDS.get(name, name): values for name, values in parameters.items()},
        stimulus={"shape": f"STIMULUS_SHAPE_{shape.upper()}"} | (stimulus or {}),
        **fields or {"tree": FIVE},
    )


def noisy_node(shape, stimulus=None, **parameters):
    """One node that fires irregularly, at about 25 Hz."""
    usual = {"current": 20, "noise": 30, "amplitude": 4}
    return response(shape, {"tree": NODE}, stimulus, **usual | parameters)


def error_name(name):
    """The column that holds this column's standard error."""
    for unit in ("_bits_per_s", "_bits", "_hz", "_ms", "_deg"):
        if name.endswith(unit):
            return name.removesuffix(unit) + "_se" + unit
    return name + "_se"


def measures_of(row):
    return [name for name in row if error_name(name) in row]


def agree(a, b, name, errors, margin=0.0):
    """Whether two independent rows agree within this many errors, and a margin."""
    se = math.hypot(float(a[error_name(name)]), float(b[error_name(name)]))
    return abs(float(a[name]) - float(b[name])) <= errors * se + margin


def all_tables(api, job_id):
    """Everything that the job computed, once it has succeeded."""
    api.bits(job_id)
    names = ["trees", "psth"]
    tables = {name: read_table(api, job_id=job_id, table=name)[1] for name in names}
    if "cutoff_hz" in tables["trees"][0]:
        tables["spectrum"] = read_table(api, job_id=job_id, table="spectrum")[1]
    for row in tables["trees"]:
        del row["cached"]
    return tables
