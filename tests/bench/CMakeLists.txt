# What scripts/bench runs. They measure and assert nothing, so they are no tests.
find_package(benchmark REQUIRED)

add_executable(kernel_times kernel_times.cpp)
target_link_libraries(kernel_times PRIVATE test_rig benchmark::benchmark)
add_executable(callback_times callback_times.cpp)
target_link_libraries(callback_times PRIVATE test_rig carillon_library)
carillon_cold(kernel_times)
carillon_cold(callback_times)

add_custom_target(benchmarks)
add_dependencies(benchmarks carillon-render kernel_times callback_times)
