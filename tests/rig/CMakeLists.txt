add_library(test_rig STATIC gear.cpp rig.cpp)
target_include_directories(test_rig PUBLIC ${PROJECT_SOURCE_DIR}/tests)
target_link_libraries(test_rig PUBLIC carillon_engine test_signal)
