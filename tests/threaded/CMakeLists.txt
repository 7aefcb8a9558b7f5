carillon_tests(threaded test_rig test_trap libcarillon Threads::Threads)
