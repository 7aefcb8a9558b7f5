carillon_tests(model carillon_model)
