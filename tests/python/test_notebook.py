"""The package in a real Jupyter kernel."""

import pytest
from jupyter_client.manager import KernelManager


@pytest.fixture
def run_cell(tmp_path):
    """Runs code as a notebook does, and returns the messages that the page would get."""
    manager = KernelManager(transport="ipc", ip=str(tmp_path / "k"))
    manager.start_kernel()
    kernel = manager.client()

    def run(code):
        messages = []
        reply = kernel.execute_interactive(code, output_hook=messages.append, timeout=120)
        assert reply["content"]["status"] == "ok", reply["content"]
        return messages

    try:
        kernel.start_channels()
        kernel.wait_for_ready(timeout=120)
        yield run
    finally:
        kernel.stop_channels()
        manager.shutdown_kernel(now=True)


def wait_briefly(lab):
    """A cell that watches a job for longer than the bar's delay, however fast the machine is."""
    return f"""
import contextlib, threading, heminode
job = heminode.connect({lab.address!r}).submit([-1], duration=1e7)
threading.Timer(2, job.cancel).start()
with contextlib.suppress(heminode.JobError):
    job.wait()
"""


def contents(messages, kind):
    return [message["content"] for message in messages if message["msg_type"] == kind]


def test_progress_is_a_widget(run_cell, lab):
    messages = run_cell(wait_briefly(lab))
    (shown,) = contents(messages, "display_data")
    assert "application/vnd.jupyter.widget-view+json" in shown["data"]
    values = [update["data"]["state"].get("value") for update in contents(messages, "comm_msg")]
    assert any("0/1 units" in " ".join(str(value).split()) for value in values)
    assert not contents(messages, "stream")


def test_progress_is_a_line_of_text_without_widgets(run_cell, lab):
    messages = run_cell("import sys; sys.modules['ipywidgets'] = None" + wait_briefly(lab))
    text = "".join(stream["text"] for stream in contents(messages, "stream"))
    assert "\rJob " in text
    assert "0/1 units" in text
    assert "Warning" not in text
