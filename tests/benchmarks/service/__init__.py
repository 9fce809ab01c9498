"""What heminode-server costs and survives, measured from outside on two threads."""
