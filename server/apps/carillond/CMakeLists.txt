find_package(CLI11 REQUIRED)

add_executable(carillond faces.cpp flags.cpp main.cpp settings.cpp)
target_link_libraries(carillond PRIVATE carillon_net carillon_control carillon_io carillon_library CLI11::CLI11)
carillon_strict(carillond)

# Optimising the flag parser takes longer than it will ever run.
set_source_files_properties(flags.cpp PROPERTIES
  COMPILE_OPTIONS -O0 COMPILE_DEFINITIONS CARILLON_VERSION="${PROJECT_VERSION}")
carillon_cold(carillond)
