"""A database that a release wrote, and everything that the release's command showed of it."""

import contextlib
import gzip
import shlex
import sqlite3

from compat.case_files import read_cases
from compat.engines import differences_across_engines
from compat.shell import observe_line, observe_lines
from compat.snapshot import differences, without_values
from e2e.harness import Cli, Server, wait_until

ARCHIVE = "heminode.db.gz"
MEMBERS = {"ada": "member", "grace": "member", "cluster": "worker", "revoked": "member"}
TABLES = {
    "firing": ["trees", "summary"],
    "threshold": ["trees"],
    "spikes": ["trees", "summary", "spikes", "histogram"],
    "trace": ["trees", "summary", "trace"],
}
# What depends on when, how fast and in which order the half-run jobs are finished.
TIMED_FIELDS = {"core_s", "end_time", "cached", "cached_trees", "cached_units"}


@contextlib.contextmanager
def serve(folder, database=None, admin_token=None):
    """Gives an admin's Cli for a secured server, and at the end stops the server cleanly."""
    server = Server(folder, "--secure", "--threads", "1")
    if database is not None:
        server.data_dir.mkdir(mode=0o700)
        (server.data_dir / "heminode.db").write_bytes(database)
    with server:
        env = {
            "HEMINODE_CERTIFICATE": server.data_dir / "server.crt",
            "HEMINODE_TOKEN": admin_token or (server.data_dir / "admin.token").read_text().strip(),
        }
        with Cli(folder / "home", server, env=env) as cli:
            yield cli
        assert server.stop() == 0, server.log()


def record_database(release, folder):
    with serve(folder / "written") as cli:
        tokens = {"admin": cli.env["HEMINODE_TOKEN"]}
        for name, role in MEMBERS.items():
            tokens[name] = cli.run("admin", "add", name, "--role", role).stdout.strip()
        cli.run("admin", "revoke", "revoked")
        _submit_jobs(cli, tokens)
    path = folder / "written" / "data" / "heminode.db"
    database = path.read_bytes()
    (release.folder / ARCHIVE).write_bytes(gzip.compress(database, mtime=0))
    half_run = _half_run_jobs(path)

    with serve(folder / "read", database, tokens["admin"]) as cli:
        jobs = cli.json("jobs")["rows"][::-1]
        ended = [job for job in jobs if job["id"] not in half_run]
        stored = [line for job in ended for line in _lines_that_read(job)]
        stored += [
            "heminode admin members --format csv",
            "heminode jobs --format csv | cut -d, -f1",
        ]
        stored += [f"heminode jobs 1 --format csv --token={token}" for token in tokens.values()]
        resumed = [
            line
            for job in jobs
            if job["id"] in half_run
            for line in [f"heminode watch {job['id']}", *_lines_that_read(job)]
        ]
        cached = [line for job in ended for line in _lines_that_use_cache(job)]
        snapshot = {
            "admin_token": tokens["admin"],
            "done_units_of_half_run_jobs": half_run,
            "stored": observe_lines(cli, stored),
            "resumed": {
                line: without_values(observe_line(cli, line), TIMED_FIELDS) for line in resumed
            },
            "cached": observe_lines(cli, cached),
        }
    release.save("database", snapshot, depth=3)


def read_database(release):
    return gzip.decompress((release.folder / ARCHIVE).read_bytes())


def database_differences(release, cli):
    """`cli` is from `serve`, on the release's database."""
    released = release.load("database")
    half_run = released["done_units_of_half_run_jobs"]
    status = cli.json("status")
    found = []
    if release.has_engine_of(status):
        found += [
            f"job {job['id']} had finished {half_run[job['id']]} units, and has {job['done_units']}"
            for job in cli.json("jobs", *half_run)["rows"]
            if job["done_units"] < half_run[job["id"]]
        ]
    found += differences(released["stored"], observe_lines(cli, released["stored"]))
    computed = released["resumed"] | released["cached"]
    if release.has_engine_of(status):
        compare = differences if release.has_bits_of(status) else differences_across_engines
        return found + compare(computed, observe_lines(cli, computed))
    seen = observe_lines(cli, computed)
    # The cache holds only the release's results, and they must not be used.
    found += [
        f"{line}: was not simulated again"
        for line in released["cached"]
        if "false" not in seen[line].get("values", {}).get("cached", "")
    ]
    computed = {line: without_values(old, TIMED_FIELDS) for line, old in computed.items()}
    found += differences_across_engines(computed, seen)
    return found + _upgrade_faults(release, cli, status["engine_version"])


def _upgrade_faults(release, cli, engine):
    """Each job names the one engine that made it. The half-run jobs must have ended."""
    released = release.load("database")
    half_run = released["done_units_of_half_run_jobs"]
    old_engine = release.load("release")["engine_version"]
    last = max(map(int, half_run))
    found = []
    for job in cli.json("jobs")["rows"]:
        if int(job["id"]) > last:
            continue
        results = cli.json("results", job["id"], "--table", "trees", status=None)
        restarted = job["id"] in half_run
        if results["engine_version"] != (engine if restarted else old_engine):
            found.append(f"job {job['id']} has engine version {results['engine_version']}")
        if not restarted:
            continue
        if "started again" not in cli.run("watch", job["id"], status=None).stderr:
            found.append(f"job {job['id']} does not say that it started again")
        spec = cli.run("results", job["id"], "--print-spec").stdout
        again = cli.submit("--spec", "-", input=spec)
        for table in TABLES[job["kind"]]:
            old, new = (
                observe_line(cli, f"heminode results --wait {i} --table {table} --format csv")
                for i in (job["id"], again)
            )
            where = (f"job {job['id']}, against a new job with its spec", table)
            found += differences(without_values(old, TIMED_FIELDS), new, where)
    return found


def _submit_jobs(cli, tokens):
    def submit(flags, owner, *more):
        return cli.submit(*shlex.split(flags), *more, env={"HEMINODE_TOKEN": tokens[owner]})

    def wait_for_first_result(job_id):
        wait_until(lambda: cli.job(job_id)["done_units"], f"a result of job {job_id}")

    for flags in read_cases("jobs_ended"):
        cli.run("watch", submit(flags, "ada"), status=None)
    deleted = submit("--parents=-1,0 --duration 1 --seed 99", "ada")
    cli.run("watch", deleted)
    cli.run("delete", deleted)
    for flags in read_cases("jobs_cancelled"):
        job_id = submit(flags, "grace")
        wait_for_first_result(job_id)
        cli.run("cancel", job_id)
    # The server has one thread, so each job stops where it is when one of higher priority arrives.
    for priority, flags in enumerate(read_cases("jobs_half_run"), 1):
        wait_for_first_result(submit(flags, "ada", "--priority", priority))
    submit("--parents=-1,0,0 --duration 2 --seed 98 --label 'never started'", "ada")


def _half_run_jobs(path):
    """The units done by each unfinished job. It checks that the stop came when it was meant to."""
    with contextlib.closing(sqlite3.connect(path)) as database:
        jobs = database.execute("SELECT id, done_units FROM jobs WHERE end_time IS NULL").fetchall()
        (checkpoints,) = database.execute("SELECT count(*) FROM checkpoints").fetchone()
    started = sum(done > 0 for _, done in jobs)
    if started != len(read_cases("jobs_half_run")) or checkpoints == 0:
        raise RuntimeError(
            f"only {started} jobs were left half run, with {checkpoints} checkpoints; "
            "make the jobs in cases/jobs_half_run.txt longer"
        )
    return {str(job_id): done for job_id, done in jobs}


def _lines_that_read(job):
    return [
        f"heminode jobs {job['id']} --format csv",
        f"heminode results {job['id']} --print-spec",
        *(f"heminode results {job['id']} --table {t} --format csv" for t in TABLES[job["kind"]]),
    ]


def _lines_that_use_cache(job):
    """The job's spec, submitted again, finds all its results in the cache."""
    if job["state"] != "succeeded":
        return []
    spec = f"<(heminode results {job['id']} --print-spec)"
    return [f"heminode run --spec {spec} --table trees --format csv"]
