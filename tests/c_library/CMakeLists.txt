carillon_tests(c_library libcarillon test_trap Threads::Threads)
