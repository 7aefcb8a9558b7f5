find_package(CLI11 REQUIRED)

add_executable(carillon-render main.cpp request.cpp scene_choice.cpp song_player.cpp)
target_link_libraries(carillon-render PRIVATE carillon_library CLI11::CLI11)
carillon_strict(carillon-render)

# Optimising the flag parser takes longer than it will ever run.
set_source_files_properties(request.cpp PROPERTIES
  COMPILE_OPTIONS -O0 COMPILE_DEFINITIONS CARILLON_VERSION="${PROJECT_VERSION}")
