pkg_check_modules(JACK REQUIRED IMPORTED_TARGET GLOBAL jack)

add_executable(jack_probe harness/jack_probe.cpp)
target_link_libraries(jack_probe PRIVATE PkgConfig::JACK Threads::Threads)
carillon_strict(jack_probe)
