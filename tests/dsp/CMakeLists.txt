carillon_tests(dsp carillon_dsp test_signal)
