"""In both clients, changing a saved spec gives the job that typing it all afresh would."""

import json

import pytest

import heminode
from e2e.harness import flags

FORK = {"tree": "-1,0,0"}
FULL = {"ensemble": "full-binary"}
TRACE = {"kind": "trace"}
THRESHOLD = {"kind": "threshold"}


@pytest.fixture(params=["python", "command line"])
def filled_in(request, client, lab, home):
    def by_command(spec=None, **keywords):
        saved = [] if spec is None else ["--spec", "-"]
        arguments = ["submit", *saved, *flags(keywords), "--print-spec", "--server", lab.address]
        return json.loads(home.run(*arguments, input=json.dumps(spec)).stdout)

    def by_python(**keywords):
        return client.estimate(**keywords)["spec"]

    return by_python if request.param == "python" else by_command


@pytest.mark.parametrize(
    ("saved", "change", "lost"),
    [
        (FORK, {"single_trial": True}, []),
        (FORK | {"dt_us": 20}, {"single_trial": True}, []),
        (FORK, {"method": "euler"}, []),
        (FORK, {"precision": 0.1}, []),
        (FORK, {"leaf_currents": [30, 40]}, []),
        (FORK, TRACE, []),
        (FORK | {"duration": 3}, TRACE, []),
        (FORK | TRACE, {"tree": "1,-1,1"}, []),
        ({"tree": "1,-1,1"} | TRACE, FULL, ["tree"]),
        (FORK | TRACE | {"nodes": [2]}, {"tree": "1,-1,1"}, []),
        (FORK | TRACE | {"single_trial": True, "duration": 1}, {"kind": "spikes"}, []),
        (FORK | {"kappa": 5, "g_na": 900, "current": 50}, THRESHOLD, ["current"]),
        (FORK | TRACE, THRESHOLD, []),
        ({"ensemble": "uniform", "samples": 2, "seed": 5}, THRESHOLD, []),
        (FORK | THRESHOLD, {"kind": "firing"}, []),
        (FULL, {"ensemble": "general-binary"}, []),
        (FULL | {"generations": [2, 3]}, {"ensemble": "general-binary"}, []),
        (FULL, {"samples": 3}, []),
        (FULL | {"model": "effective"}, {"model": "generations"}, []),
        (FULL | {"group_by": "size"}, {"model": "generations"}, []),
    ],
    ids=str,
)
def test_a_changed_spec_is_the_job_typed_afresh(filled_in, saved, change, lost):
    afresh = {keyword: value for keyword, value in saved.items() if keyword not in lost} | change
    assert filled_in(spec=filled_in(**saved), **change) == filled_in(**afresh)


def test_a_step_in_a_spec_written_by_hand_is_kept(filled_in):
    spec = {"tree": {"parents": [-1]}, "parameters": {"dt_us": [50]}}
    assert filled_in(spec=spec, single_trial=True)["parameters"]["dt_us"] == [50]


def test_a_threshold_does_not_make_unequal_leaves_equal(client, lab, home):
    spec = client.estimate(**FORK, leaf_currents=[30, 40])["spec"]
    with pytest.raises(heminode.InputError, match="each leaf"):
        client.threshold(spec=spec)
    arguments = ["threshold", "--spec", "-", "--server", lab.address]
    assert "each leaf" in home.run(*arguments, input=json.dumps(spec), status=2).stderr
