carillon_tests(rt carillon_rt)
