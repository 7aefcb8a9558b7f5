# The bundle tests/lv2-path/test.lv2 in the build folder.
set(bundle ${PROJECT_BINARY_DIR}/tests/lv2-path/test.lv2)
add_library(test_plugins MODULE plugins.cpp)
set_target_properties(test_plugins PROPERTIES PREFIX "" OUTPUT_NAME plugins LIBRARY_OUTPUT_DIRECTORY ${bundle})
target_link_libraries(test_plugins PRIVATE Threads::Threads)
configure_file(manifest.ttl ${bundle}/manifest.ttl COPYONLY)
