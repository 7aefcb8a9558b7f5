cmake_minimum_required(VERSION 3.25)
project(carillon VERSION 0.1.0 LANGUAGES C CXX)

option(CARILLON_TESTS "Build the tests" ON)
set(CARILLON_SANITIZE "" CACHE STRING "Sanitizers to build with: thread, or address,undefined")

include(GNUInstallDirs)
include(cmake/Toolchain.cmake)
include(cmake/Layer.cmake)
find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)

# Each folder is one target and finds the libraries that it alone needs.
file(GLOB folders CONFIGURE_DEPENDS
  proto/CMakeLists.txt server/*/CMakeLists.txt clients/*/CMakeLists.txt config/CMakeLists.txt)
foreach(list_file IN LISTS folders)
  cmake_path(GET list_file PARENT_PATH folder)
  add_subdirectory(${folder})
endforeach()
add_subdirectory(packaging)
# What protoc writes is not ours to check, and is slow to compile with checks.
if(CARILLON_CAN_FUZZ)
  target_compile_options(carillon_proto PRIVATE -fno-sanitize=all)
endif()

if(CARILLON_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
