carillon_tests(support test_signal test_trap)
