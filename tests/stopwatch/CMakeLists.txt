pkg_check_modules(JACK REQUIRED IMPORTED_TARGET GLOBAL jack)

add_executable(osc_stopwatch osc_stopwatch.cpp)
target_link_libraries(osc_stopwatch PRIVATE PkgConfig::JACK PkgConfig::LIBLO)
carillon_strict(osc_stopwatch)
