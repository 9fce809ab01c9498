# heminode-server.
