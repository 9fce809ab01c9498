heminode_test(client_test FOLDERS flags output results LIBRARIES heminode_client)
