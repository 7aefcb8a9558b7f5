find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)
pkg_check_modules(QRENCODE REQUIRED IMPORTED_TARGET libqrencode)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_executable(carillon ${sources})
target_include_directories(carillon PRIVATE ..)
target_link_libraries(carillon PRIVATE carillon_proto carillon_text carillon_touchosc
  CLI11::CLI11 nlohmann_json::nlohmann_json PkgConfig::QRENCODE)
set_source_files_properties(main.cpp PROPERTIES COMPILE_DEFINITIONS CARILLON_VERSION="${PROJECT_VERSION}")
# The program spends its life waiting for the server, and this halves the time that it takes to build.
target_compile_options(carillon PRIVATE -Og)
carillon_strict(carillon)
