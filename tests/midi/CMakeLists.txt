carillon_tests(midi carillon_midi)
