"""What bash offers after Tab."""

import subprocess

import pytest


@pytest.mark.parametrize(
    ("words", "offers"),
    [
        (["tr"], {"trace", "trees"}),
        (["admin", "b"], {"backup"}),
        (["run", "--kap"], {"--kappa"}),
        (["run", "--kappa", ""], set()),
        (["run", "--format", "c"], {"csv"}),
        (["run", "--format", "=", "j"], {"json"}),
        (["run", "--lesion", ""], {"each-leaf"}),
        (["response", "--stimulus", "s"], {"step", "sine", "static"}),
        (["response", "--table", "s"], {"summary", "spectrum"}),
        (["response", "--stimulus-file", ""], set()),
        (["run", "--tree-file", "a.swc", ""], set()),
        (["fit", "--tree-file", "a.swc", "--ta"], {"--table"}),
        (["fit", "--table", "c"], {"comparison"}),
        (["admin", "add", "ada", "--role", "="], {"member", "admin", "worker"}),
        (["admin", "backup", ""], set()),
    ],
)
def test_completion_follows_the_commands(private_cli, words, offers):
    script = private_cli.run("completion", "bash").stdout
    script += 'COMP_WORDS=(heminode "$@"); COMP_CWORD=$#; _heminode; echo "${COMPREPLY[@]}"'
    said = subprocess.check_output(["bash", "-c", script, "bash", *words], text=True)
    assert set(said.split()) == offers
