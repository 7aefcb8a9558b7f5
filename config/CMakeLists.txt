# The factory library, laid out beside build/bin as it is beside an installed bin.
set(factory ${PROJECT_BINARY_DIR}/share/carillon)
file(MAKE_DIRECTORY ${factory})
foreach(shelf patches scenes)
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/${shelf} ${factory}/${shelf} SYMBOLIC)
endforeach()

add_executable(make_tables tables/make_tables.cpp tables/recipes.cpp)
target_link_libraries(make_tables PRIVATE PkgConfig::KISSFFT)
set_target_properties(make_tables PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
carillon_strict(make_tables)
# It runs during the build, where a sanitizer may not be able to start.
if(CARILLON_SANITIZE)
  target_compile_options(make_tables PRIVATE -fno-sanitize=all)
  target_link_options(make_tables PRIVATE -fno-sanitize=all)
endif()

add_custom_command(OUTPUT tables.stamp
  COMMAND ${CMAKE_COMMAND} -E rm -rf ${factory}/tables
  COMMAND ${CMAKE_COMMAND} -E make_directory ${factory}/tables
  COMMAND make_tables ${factory}/tables
  COMMAND ${CMAKE_COMMAND} -E touch tables.stamp
  DEPENDS make_tables
  COMMENT "Making the factory wavetables")
add_custom_target(factory ALL DEPENDS tables.stamp)
# Whatever reads the library finds it whole. Deferred, because that target is declared after this folder.
cmake_language(DEFER DIRECTORY ${PROJECT_SOURCE_DIR} CALL add_dependencies carillon_library factory)

install(DIRECTORY patches scenes ${factory}/tables DESTINATION ${CMAKE_INSTALL_DATADIR}/carillon)
