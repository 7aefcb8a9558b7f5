carillon_tests(lv2 test_rig test_trap carillon_library)
add_dependencies(lv2_tests test_plugins)
target_compile_definitions(lv2_tests PRIVATE CARILLON_TEST_PLUGINS="${PROJECT_BINARY_DIR}/tests/lv2-path")
