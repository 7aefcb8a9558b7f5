# Measurements of sound. Optimised, unlike the tests that call them.
pkg_check_modules(KISSFFT_FOR_TESTS REQUIRED IMPORTED_TARGET kissfft-float)
add_library(test_signal STATIC signal.cpp)
target_include_directories(test_signal PUBLIC ${PROJECT_SOURCE_DIR}/tests)
target_link_libraries(test_signal PRIVATE PkgConfig::KISSFFT_FOR_TESTS)
target_compile_options(test_signal PRIVATE -O2)
carillon_strict(test_signal)

# Linking this is enough: any test of the program then fails if its audio thread allocates, locks or sleeps.
add_library(test_trap OBJECT trap.cpp)
target_include_directories(test_trap PUBLIC ${PROJECT_SOURCE_DIR}/tests)
target_link_libraries(test_trap PUBLIC carillon_rt GTest::gtest ${CMAKE_DL_LIBS})
if(CARILLON_SANITIZE)
  target_compile_definitions(test_trap PUBLIC CARILLON_NO_TRAP)
endif()
carillon_strict(test_trap)

add_subdirectory(tests)
