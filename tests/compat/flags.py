"""Every command and flag of the programs, read from their --help."""

import re

from compat.shell import run_line

PROGRAMS = ["heminode", "heminode-server", "heminode-worker", "python -m heminode.paper"]
# As "--format table|csv|json", "-h, --help" or "--log-level TEXT:{debug,info}=info".
FLAG_ENTRY = re.compile(r"^  (?P<names>-[\w-]+(?:, ?-[\w-]+)*)(?: (?P<value>\S+))?", re.MULTILINE)
COMMAND_LIST = re.compile(r"^(?:Commands|Subcommands):\n((?:  .*\n)+)", re.MULTILINE)
COMMAND_ENTRY = re.compile(r"^  (\S+(?: \S+)*)", re.MULTILINE)


def observe_flags(cli, programs=PROGRAMS):
    """For each command, such as "heminode admin add", its flags by name."""
    snapshot = {}
    for program in programs:
        text = read_help(cli, program)
        snapshot[program] = parse_flags(text)
        for command in COMMAND_ENTRY.findall("".join(COMMAND_LIST.findall(text))):
            snapshot[f"{program} {command}"] = parse_flags(read_help(cli, f"{program} {command}"))
    return snapshot


def parse_flags(help_text):
    flags = {}
    for entry in FLAG_ENTRY.finditer(help_text):
        value = entry["value"] or ""
        if value.endswith(":"):  # CLI11's "Excludes:" and "Needs:".
            value = ""
        value, _, default = value.partition("=")
        flag = {"takes_value": bool(value)}
        if braced := re.search(r"\{(.*)\}", value):
            flag["choices"] = braced[1].split(",")
        elif "|" in value:
            flag["choices"] = value.split("|")
        if default:
            flag["default"] = default
        flags |= dict.fromkeys(re.split(", ?", entry["names"]), flag)
    return flags


def read_help(cli, command):
    done = run_line(cli, f"{command} --help")
    assert done.returncode == 0, f"{command} --help failed: {done.stderr}"
    return _in_old_layout(done.stdout) if "\nOPTIONS:\n" in done.stdout else done.stdout


def _in_old_layout(text):
    """Later versions of CLI11 align the flags in columns, and put a default in brackets."""
    text = text.replace("SUBCOMMANDS:", "Subcommands:")
    text = re.sub(r"^ {10}--", "  --", text, flags=re.MULTILINE)
    text = re.sub(r"^(  -\w,) +", r"\1", text, flags=re.MULTILINE)
    return re.sub(r"^(  --\S+ \S+) \[(\S+)\]", r"\1=\2", text, flags=re.MULTILINE)
