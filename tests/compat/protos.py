"""The gRPC API, compared with a release's by `buf breaking`."""

import json
import subprocess

# FILE is buf's strictest category: generated code keeps compiling, and so the wire and JSON
# formats hold too.
CONFIG = json.dumps({"version": "v2", "breaking": {"use": ["FILE"]}})
IMAGE = "protos.binpb"


def record_protos(release, proto_folder):
    command = ["buf", "build", proto_folder, "--exclude-source-info", "-o", release.folder / IMAGE]
    subprocess.run(command, check=True)


def proto_differences(release, proto_folder):
    done = subprocess.run(
        ["buf", "breaking", "--config", CONFIG, "--against", release.folder / IMAGE],
        cwd=proto_folder,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    if done.returncode == 0:
        return []
    return done.stdout.splitlines() or [f"buf exited with status {done.returncode}"]
