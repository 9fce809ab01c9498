heminode_test(client_test FOLDERS flags output LIBRARIES heminode_client)
