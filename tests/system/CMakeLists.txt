pkg_check_modules(JACK REQUIRED IMPORTED_TARGET GLOBAL jack)

add_executable(jack_probe harness/jack_probe.cpp)
target_link_libraries(jack_probe PRIVATE PkgConfig::JACK Threads::Threads)
carillon_strict(jack_probe)

add_executable(jack_gear harness/jack_gear.cpp)
target_link_libraries(jack_gear PRIVATE PkgConfig::JACK carillon_rt)
carillon_strict(jack_gear)

pkg_check_modules(ALSA REQUIRED IMPORTED_TARGET GLOBAL alsa)
add_executable(alsa_keyboard harness/alsa_keyboard.cpp)
target_link_libraries(alsa_keyboard PRIVATE PkgConfig::ALSA)
carillon_strict(alsa_keyboard)

foreach(preload IN ITEMS held_callback stepped_clock)
  add_library(${preload} MODULE harness/${preload}.cpp)
  set_target_properties(${preload} PROPERTIES
    CXX_VISIBILITY_PRESET default LIBRARY_OUTPUT_DIRECTORY ${CMAKE_RUNTIME_OUTPUT_DIRECTORY})
  carillon_strict(${preload})
endforeach()

add_library(heap_gauge MODULE harness/heap_gauge.cpp)
set_target_properties(heap_gauge PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${CMAKE_RUNTIME_OUTPUT_DIRECTORY})
target_link_libraries(heap_gauge PRIVATE Threads::Threads)
carillon_strict(heap_gauge)
