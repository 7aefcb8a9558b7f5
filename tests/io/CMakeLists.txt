carillon_tests(io carillon_io PkgConfig::ALSA)
