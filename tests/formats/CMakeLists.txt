find_package(rapidcheck REQUIRED)
carillon_tests(formats carillon_formats PkgConfig::SNDFILE rapidcheck)
