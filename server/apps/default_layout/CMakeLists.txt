add_executable(make_default_layout main.cpp)
target_link_libraries(make_default_layout PRIVATE carillon_net carillon_library)
set_target_properties(make_default_layout PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
carillon_strict(make_default_layout)

set(factory ${PROJECT_BINARY_DIR}/share/carillon)
add_custom_command(OUTPUT ${factory}/carillon.tosc
  COMMAND make_default_layout ${factory}
  DEPENDS make_default_layout
    ${PROJECT_SOURCE_DIR}/config/scenes/default.json ${PROJECT_SOURCE_DIR}/config/patches/default.json
  COMMENT "Making the TouchOSC layout")
add_custom_target(default_layout ALL DEPENDS ${factory}/carillon.tosc)
install(FILES ${factory}/carillon.tosc DESTINATION ${CMAKE_INSTALL_DATADIR}/carillon)
