"""The web page's form reads text as the command does, and a copied job is the same job."""

import contextlib
import gzip
import io
import json
import random
import subprocess
import unicodedata

import pytest

from e2e.harness import BIN, ROOT, TIMEOUT_S, Server
from e2e.web_api import WEB, Page, page_url
from heminode.plot._scales import is_logarithmic

TREE = {"parents": "-1,0,0,1,1"}
BRIEF = {"duration": "0.2"}
AWKWARD = "-$(touch made) `x` 'a' \"b\" \\ !! é\U0001f9e0\nEND_OF_SPEC\n\t\r\x1b[201~\x7f\x85\n"
NAMED_TREE = {
    "name": "it's $HOME",
    "parents": [-1, 0, 0, 0, 0],
    "names": ["r", "a,b", "$(touch made)'\"\\", "END_OF_SPEC", " é "],
    "link_kappas_ms_per_cm2": [0, 10, 20.5, 1e3, 1 / 3],
}
TRACED_TREE = {
    "parents": [-1, 0],
    "geometry": {
        "diameters_um": [2, 1.5],
        "link_lengths_um": [0, 50],
        "link_resistances_per_um": [0, 20.1],
    },
}
WAVEFORM = {"waveform": {"times_ms": [0, 10.5, 100], "values_ua_per_cm2": [0, 1e-7, -3]}}

# Each is a kind, settings and a base. Together they use every setting that is not a parameter.
FORMS = [
    ("firing", TREE | BRIEF | {"kappa": "log:1:1000:5", "current": "-10:50:15"}, {}),
    ("firing", TREE | {"precision": "50%", "max-duration": "1", "seed": f"3,{2**64 - 1}"}, {}),
    (
        "firing",
        BRIEF | {"branching": "0,1/3,2/3;0.5,0.5", "samples": "2", "sample-seed": str(2**63 + 1)},
        {},
    ),
    (
        "firing",
        BRIEF
        | {"ensemble": "full-binary", "generations": "2", "group-by": "size", "model": "effective"},
        {},
    ),
    (
        "spikes",
        TREE
        | BRIEF
        | {"leaf-currents": "30,40,50", "leaf-noises": "1,2,3", "link-kappas": "1,2,3,4"}
        | {"single-trial": "true", "seed": "1:4:1"},
        {},
    ),
    (
        "trace",
        TREE
        | {"nodes": "0, 4", "interval-ms": "0.5", "duration": "0.002", "method": "euler"}
        | {"current-sd": "1", "current-distribution": "uniform", "discard-ms": "0"}
        | {"noise-sd": "1", "noise-distribution": "uniform"},
        {},
    ),
    ("threshold", {"parents": "-1,0,0", "remove": "2", "kappa": "1000"}, {}),
    ("response", TREE | {"stimulus": "sine", "leaf-gains": "1,0,-1", "duration": "30"}, {}),
    ("firing", BRIEF | {"coupling": "file", "lesion": "each-leaf"}, {"tree": NAMED_TREE}),
    ("firing", BRIEF | {"remove": NAMED_TREE["names"][2]}, {"tree": NAMED_TREE}),
    ("trace", {}, {"tree": NAMED_TREE, "remove": [" é "], "trace": {"nodes": ["a,b"]}}),
    (
        "firing",
        BRIEF | {"coupling": "geometry", "resistivity": "70"},
        {"collection": {"trees": [TRACED_TREE | {"name": name} for name in "ab"]}},
    ),
    ("response", TREE | {"duration": "2", "amplitude": "2"}, {"stimulus": WAVEFORM}),
]


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("server"), *WEB, "--threads", "1") as server:
        yield server


@pytest.fixture(scope="module")
def page(server):
    return Page(page_url(server)).sign_in(name="ada")


def spec_of(page, kind="", settings=None, base=None, **_):
    checked = page.call("CheckForm", kind=kind, settings=settings, base=base)
    assert "errors" not in checked, checked
    return checked["spec"]


def meaning_of(spec):
    """A resolved spec, without which of its defaults were named and which job holds its data."""
    return spec | {"pinned": None, "omitted": spec.get("omitted", {}).get("sha256")}


def newest_job(page):
    return page.call("GetJob", id=page.call("ListJobs", page_size=1)["jobs"][0]["id"])


def check_copies(page, cli, monkeypatch, job):
    """Runs the job's form, its command and its Python, and compares the jobs that they make."""
    described = page.call("DescribeJob", id=job["id"])
    copies = [page.call("SubmitJob", spec=spec_of(page, **described), label=job.get("label"))]
    for text in (described["command"], described["python"]):
        assert {c for c in text if unicodedata.category(c) == "Cc"} <= {"\n"}

    (cli.home / "copied.sh").write_text(described["command"], encoding="utf-8")
    for shell in ("sh", "bash"):
        done = subprocess.run(
            [shell, "copied.sh"],
            cwd=cli.home,
            env=cli.env | {"PATH": f"{BIN}:{cli.env['PATH']}"},
            capture_output=True,
            timeout=TIMEOUT_S,
        )
        assert done.returncode == 0, (described["command"], done.stderr)
        copies.append(newest_job(page))
    assert not (cli.home / "made").exists()

    for name in ("HOME", "XDG_CONFIG_HOME", "HEMINODE_SERVER"):
        monkeypatch.setenv(name, cli.env[name])
    variables = {}
    with contextlib.redirect_stdout(io.StringIO()):
        exec(described["python"], variables)
    variables["client"].close()
    copies.append(newest_job(page))

    assert len({copy["id"] for copy in [job, *copies]}) == 5
    for copy in copies:
        assert meaning_of(copy["spec"]) == meaning_of(job["spec"])
        assert copy.get("label") == job.get("label")
    return described


@pytest.mark.parametrize("form", FORMS, ids=range(len(FORMS)))
def test_a_copied_job_is_the_same_job(page, cli, monkeypatch, form):
    kind, settings, base = form
    spec = spec_of(page, *form)
    if not base:
        flags = [f"--{n}" if text == "true" else f"--{n}={text}" for n, text in settings.items()]
        printed = cli.run("submit", "--kind", kind, *flags, "--print-spec").stdout
        assert json.loads(printed) == page.call("EstimateJob", spec=spec)["spec"]
    job = page.call("SubmitJob", spec=spec, label=AWKWARD)
    described = check_copies(page, cli, monkeypatch, job)
    assert described["settings"].keys() == settings.keys() if settings else "base" in described


def test_the_copies_cover_every_setting(page):
    form = page.call("DescribeForm")
    others = {setting["name"] for setting in form["settings"] if setting["type"] != "grid"}
    assert others <= {name for _, settings, _ in FORMS for name in settings}
    assert {kind["name"] for kind in form["kinds"]} == {kind for kind, _, _ in FORMS}


def test_a_simple_job_has_a_simple_command(page):
    settings = {
        "parents": "-1,0",
        "kappa": "log:1:1000:7",
        "current": "30:60:10",
        "duration": "0.01",
    }
    job = page.call("SubmitJob", spec=spec_of(page, "firing", settings), label="figure 9")
    described = page.call("DescribeJob", id=job["id"])
    assert described["settings"] == settings and "base" not in described
    assert described["command"] == (
        "heminode run --parents=-1,0 --kappa log:1:1000:7 --current 30:60:10 --duration 0.01 "
        "--label 'figure 9'"
    )
    assert [(s["name"], s["unit"], s.get("logarithmic")) for s in described["swept"]] == [
        ("kappa", "mS/cm2", True),
        ("current", "uA/cm2", None),
    ]


@pytest.mark.parametrize("form", [FORMS[0], FORMS[4], FORMS[-1]], ids=range(3))
def test_a_job_from_a_resolved_spec_is_copied_without_its_defaults(page, cli, monkeypatch, form):
    resolved = page.call("EstimateJob", spec=spec_of(page, *form))["spec"]
    described = check_copies(page, cli, monkeypatch, page.call("SubmitJob", spec=resolved))
    assert described["settings"].keys() - {"dt-us", "discard-ms"} == form[1].keys()


def test_large_data_is_copied_as_a_reference_to_its_job(page, cli, monkeypatch):
    times = [i / 1000 for i in range(260_000)]
    waveform = {"times_ms": times, "values_ua_per_cm2": [1] * len(times)}
    part = page.call("UploadSpecPart", part={"stimulus": {"waveform": waveform}})["id"]
    spec = spec_of(page, "trace", {"parents": "-1", "amplitude": "3"}, {"uploaded_parts": [part]})
    assert spec["uploaded_parts"] == [part]
    replaced = spec_of(page, "trace", TREE | {"stimulus": "step"}, {"uploaded_parts": [part]})
    assert replaced["stimulus"] == {"shape": "STIMULUS_SHAPE_STEP"}
    job = page.call("SubmitJob", spec=spec)
    described = page.call("DescribeJob", id=job["id"])
    assert len(described["command"]) < 1000
    check_copies(page, cli, monkeypatch, job)


def test_a_large_collection_is_copied_as_a_reference_to_its_job(page, cli, monkeypatch):
    names = [f"{node}{'x' * 190}" for node in range(50)]
    trees = [{"name": str(i), "parents": [-1] + [0] * 49, "names": names} for i in range(450)]
    settings = {"model": "effective", "duration": "0.01"}
    spec = spec_of(page, "firing", settings, {"collection": {"trees": trees}})
    described = check_copies(page, cli, monkeypatch, page.call("SubmitJob", spec=spec))
    assert described["base"].keys() == {"omitted"}


def test_the_jobs_of_a_release_can_be_edited_and_run_again(tmp_path):
    stored = ROOT / "tests" / "compat" / "releases" / "b947647" / "heminode.db.gz"
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "heminode.db").write_bytes(gzip.decompress(stored.read_bytes()))
    with Server(tmp_path, *WEB, "--threads", "1") as server:
        page = Page(page_url(server)).sign_in(name="ada")
        jobs = [page.call("CancelJob", id=job["id"]) for job in page.call("ListJobs")["jobs"]]
        # The release's default step is not the one that is chosen today for this membrane.
        thin = next(j for j in jobs if j["spec"]["parameters"]["capacitance_uf_per_cm2"] == [0.2])
        jobs.append(page.call("CancelJob", id=page.call("SubmitJob", spec=thin["spec"])["id"]))
        for job in jobs:
            described = page.call("DescribeJob", id=job["id"])
            specs = [spec_of(page, **described), job["spec"]]
            copy, original = (page.call("EstimateJob", spec=spec)["spec"] for spec in specs)
            assert meaning_of(copy) == meaning_of(original), described["command"]


def test_every_example_is_valid_and_the_form_has_every_parameter(page):
    form = page.call("DescribeForm")
    settings = {setting["name"]: setting for setting in form["settings"]}
    for example in form["examples"]:
        checked = page.call("CheckForm", kind=example["kind"], settings=example["settings"])
        assert checked.keys() == {"spec", "estimate", "tables"}, checked
        assert all(example["kind"] in settings[name]["kinds"] for name in example["settings"])
    for parameter in page.call("ListParameters")["parameters"]:
        setting = settings[parameter["name"].replace("_", "-")]
        assert setting.get("unit") == parameter["rules"].get("unit")
        if "default_text" in setting and "default_value" in parameter["rules"]:
            assert float(setting["default_text"]) == parameter["rules"]["default_value"]
    assert settings["kappa"]["default_text"] == "1000"
    assert settings["nodes"]["kinds"] == ["trace"]
    assert "threshold" not in settings["noise"]["kinds"]


@pytest.mark.parametrize("form", [FORMS[3], FORMS[7], ("trace", TREE, {})], ids=range(3))
def test_typing_a_shown_default_changes_nothing(page, form):
    kind, settings, _ = form

    def resolved(spec):
        return meaning_of(page.call("EstimateJob", spec=spec)["spec"])

    usual = resolved(spec_of(page, kind, settings))
    compared = 0
    for setting in page.call("DescribeForm")["settings"]:
        # A stimulus or a slow circuit may need a longer discard than the usual one.
        if "default_text" in setting and setting["name"] not in [*settings, "discard-ms"]:
            typed = settings | {setting["name"]: setting["default_text"]}
            if spec := page.call("CheckForm", kind=kind, settings=typed).get("spec"):
                assert resolved(spec) == usual, setting
                compared += 1
    assert compared > 10


@pytest.mark.parametrize(
    ("settings", "blamed", "words"),
    [
        (TREE | {"kappa": "ten", "current": "1:2"}, ["current", "kappa"], "1:2"),
        (TREE | {"kappa": "-1", "current": "30"}, ["kappa"], "-1"),
        (TREE | {"dt-us": "1e9"}, ["dt-us"], "must be from"),
        (TREE | {"model": "best"}, ["model"], "network, generations, effective"),
        (TREE | {"single-trial": "yes"}, ["single-trial"], "true, false"),
        (TREE | {"samples": "3"}, ["samples"], "applies to an ensemble"),
        (TREE | {"remove": "," * 1_000_001}, ["remove"], "the limit is"),
        ({"parents": "-1,2,1"}, ["parents"], ""),
        ({"kappa": "1"}, [None], "choose an ensemble"),
    ],
)
def test_an_error_names_its_setting(page, settings, blamed, words):
    checked = page.call("CheckForm", settings=settings)
    assert checked.keys() == {"errors"}
    assert [error.get("setting") for error in checked["errors"]] == blamed
    assert words in checked["errors"][0]["message"]


def test_a_slip_is_a_warning_in_the_form_and_not_in_the_log(server, page):
    before = server.log()
    settings = TREE | {
        "kappa": "1,000",
        "current": "0:0.1:1",
        "leaf-noises": "1,05,0.25",
        "p0": " ",
    }
    checked = page.call("CheckForm", settings=settings)
    assert [w["setting"] for w in checked["warnings"]] == ["current", "kappa", "leaf-noises"]
    assert checked["spec"]["parameters"] == {"kappa_ms_per_cm2": [1, 0], "current_ua_per_cm2": [0]}
    assert checked["spec"]["leaf_inputs"] == {"noise_ua2_ms_per_cm4": [1, 5, 0.25]}
    assert server.log() == before


def test_a_form_cannot_make_the_server_read_a_file(page, tmp_path):
    file = tmp_path / "tree.nwk"
    file.write_text("(a,b)r;")
    for name in ("tree-file", "stimulus-file", "spec", "server", "data-dir", "certificate"):
        for path in (str(file), "-"):
            [error] = page.call("CheckForm", settings={name: path})["errors"]
            assert "there is no setting" in error["message"]


def test_axes_are_logarithmic_where_pythons_plots_make_them_so(page):
    generator = random.Random(1)
    grids = [[1, 49], [1, 50], [0, 1, 10, 100], [-1, 1, 10, 100], [20, 30, 45], [5, 6, 8, 12]]
    for _ in range(30):
        power = generator.choice([1, 4])
        grids.append([round(100 * generator.random() ** power, 6) for _ in range(4)])
    answers = []
    for grid in grids:
        parameters = {"current_ua_per_cm2": grid, "duration_s": [0.001]}
        job = page.call("SubmitJob", spec={"tree": {"parents": [-1]}, "parameters": parameters})
        answers.append("logarithmic" in page.call("DescribeJob", id=job["id"])["swept"][0])
    assert answers == [is_logarithmic(grid) for grid in grids]
    assert set(answers) == {True, False}
