# The heminode command.
