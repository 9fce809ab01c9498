# shellcheck shell=bash
# The command writes the script from its own definitions, so the two cannot drift apart.
eval "$(heminode completion bash)"
