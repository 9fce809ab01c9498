# shellcheck shell=bash
# The command writes the script from its own definitions, so the two always agree.
eval "$(heminode completion bash)"
