heminode_add_folders()
