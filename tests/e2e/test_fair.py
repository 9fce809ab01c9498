"""Sharing the cores and the work. ./dev bench-service measures how soon things happen."""

import os

import pytest

from e2e.api import ENDLESS_S, Api, spec, state_of
from e2e.harness import wait_until


def endless(seed):
    return spec(duration_s=ENDLESS_S, seed=seed)


def test_cores_are_shared_between_users_then_jobs_by_priority(start_server):
    server = start_server("--threads", "1")
    ada, bob = Api(server), Api(server, "bob")
    jobs = [ada.submit(endless(seed), priority=5) for seed in (1, 2, 3)]
    jobs += [ada.submit(endless(4), priority=4), bob.submit(endless(5), priority=-9)]
    before = [ada.job(job).progress.core_s for job in jobs]
    ada.wait_for(jobs[-1], lambda progress: progress.core_s > before[-1] + 1.5)
    *equals, lower, bobs = (
        ada.job(job).progress.core_s - start for job, start in zip(jobs, before, strict=True)
    )
    assert lower == 0
    # Sharing by job would give three times as much.
    assert 1 / 2 < sum(equals) / bobs < 2
    assert min(equals) > max(equals) / 3


def test_a_small_job_gets_past_a_long_sweep_and_its_watchers(server):
    ada, bob = Api(server), Api(server, "bob")
    sweep = ada.submit(spec(duration_s=ENDLESS_S, seed=range(1000)), priority=100)
    watchers = [ada.call("WatchJob", id=sweep) for _ in range(100)]
    for watcher in watchers:
        next(watcher)
    assert state_of(bob.finish(bob.submit(spec(seed=5000)))) == "succeeded"
    assert state_of(ada.call("CancelJob", id=sweep)) == "cancelled"
    assert {state_of(list(watcher)[-1]) for watcher in watchers} == {"cancelled"}


def test_two_jobs_compute_each_unit_once(server):
    ada, bob = Api(server), Api(server, "bob")
    sweep = spec(seed=range(30), duration_s=150)
    first, second = ada.submit(sweep), bob.submit(sweep)
    assert ada.bits(first) == bob.bits(second)
    assert [row.cached for row in ada.rows(first)] == [not row.cached for row in bob.rows(second)]
    status = ada.status()
    assert (status.cache_misses, status.cache_hits) == (30, 30)


def test_cancelling_one_job_leaves_an_equal_one_whole(server):
    ada, bob = Api(server), Api(server, "bob")
    run = spec(single_trial=True, duration_s=150, dt_us=50)
    first, second = ada.submit(run), bob.submit(run)
    ada.wait_for(first, lambda progress: progress.fraction > 0)
    ada.call("CancelJob", id=first)
    assert bob.bits(second) == bob.bits(bob.submit(run, recompute=True))


def test_cancel_frees_the_cores_and_keeps_partial_results(server):
    api = Api(server)
    job = api.submit(spec(duration_s=[5, ENDLESS_S]))
    progress = api.wait_for(job, lambda now: now.done_units == 1 and now.HasField("remaining_s"))
    assert 0 < progress.fraction < 0.5
    running = api.call("ListResults", job_id=job)
    assert running.partial and len(running.results) == 1
    wait_until(lambda: api.status().busy_threads == 2, "one unit to spread over both cores")

    api.call("CancelJob", id=job)
    assert api.status().busy_threads == 0
    api = Api(server.restart())
    assert state_of(api.job(job)) == "cancelled"
    assert api.call("ListResults", job_id=job) == running


@pytest.mark.skipif(len(os.sched_getaffinity(0)) < 2, reason="needs two cores to tell")
def test_the_default_thread_count_obeys_affinity(start_server):
    server = start_server(wrapper=["taskset", "--cpu-list", min(os.sched_getaffinity(0))])
    assert Api(server).status().threads == 1
