carillon_tests(factory carillon_library test_signal test_trap)
target_compile_definitions(factory_tests PRIVATE CARILLON_FACTORY="${PROJECT_BINARY_DIR}/share/carillon")
