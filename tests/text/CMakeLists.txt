carillon_tests(text carillon_text)
