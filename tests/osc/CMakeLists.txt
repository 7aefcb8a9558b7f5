carillon_tests(osc carillon_net)
