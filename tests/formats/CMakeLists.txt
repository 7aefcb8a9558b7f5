carillon_tests(formats carillon_formats PkgConfig::SNDFILE)
