find_package(rapidcheck REQUIRED)
carillon_tests(properties test_rig test_trap rapidcheck)
