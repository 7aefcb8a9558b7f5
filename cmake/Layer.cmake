# carillon_layer(<name> [PUBLIC <target>...] [PRIVATE <target>...])
#
# Makes the library carillon_<name> from every source under the calling folder. Its headers are
# included as "<name>/file.h", and only by targets that link it: an include that points the wrong
# way does not compile.
function(carillon_layer name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  add_library(carillon_${name} STATIC ${sources})

  set(include_root ${PROJECT_BINARY_DIR}/layers/${name})
  file(MAKE_DIRECTORY ${include_root})
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR} ${include_root}/${name} SYMBOLIC)
  target_include_directories(carillon_${name} PUBLIC ${include_root})

  if(ARGN)
    target_link_libraries(carillon_${name} ${ARGN})
  endif()
  carillon_strict(carillon_${name})
  # A fuzzer steers by the branches of the layers that read input.
  if(CARILLON_CAN_FUZZ AND name MATCHES "^(text|model|midi|formats|library|control|net)$")
    target_compile_options(carillon_${name} PRIVATE -fsanitize=fuzzer-no-link)
  endif()
endfunction()

# Compiles a target of the product with warnings as errors.
# `cmake --compile-no-warning-as-error` lifts that for a compiler that we have not met.
function(carillon_strict target)
  target_compile_options(${target} PRIVATE ${CARILLON_WARNINGS})
  set_target_properties(${target} PROPERTIES COMPILE_WARNING_AS_ERROR ON)
endfunction()

# For code that never runs on the audio thread, where a quicker build is worth more than the last tenth of speed.
# Under a sanitizer, optimising it takes far longer than its tests run. The fuzzers need the file formats quick.
function(carillon_cold target)
  if(CARILLON_SANITIZE AND NOT (CARILLON_CAN_FUZZ AND target STREQUAL carillon_formats))
    target_compile_options(${target} PRIVATE -O0)
  else()
    target_compile_options(${target} PRIVATE -O1)
  endif()
endfunction()
