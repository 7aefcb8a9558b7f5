# The build tree is laid out as an installation is. The library and its pkg-config file find everything from
# where they lie, so they serve in both, and under any prefix.
file(RELATIVE_PATH libdir ${CMAKE_INSTALL_PREFIX} ${CMAKE_INSTALL_FULL_LIBDIR})
file(RELATIVE_PATH includedir ${CMAKE_INSTALL_PREFIX} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
cmake_path(RELATIVE_PATH CMAKE_INSTALL_PREFIX BASE_DIRECTORY ${CMAKE_INSTALL_FULL_LIBDIR}
  OUTPUT_VARIABLE libdir_to_prefix)
set(exports ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
set(pc_file ${PROJECT_BINARY_DIR}/${libdir}/pkgconfig/carillon.pc)

add_library(libcarillon SHARED boundary.cpp editing.cpp handles.cpp lifetime.cpp playing.cpp)
# The soname changes only if a host would break, which is never meant to happen.
set_target_properties(libcarillon PROPERTIES OUTPUT_NAME carillon SOVERSION 1
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/${libdir} LINK_DEPENDS ${exports})
target_link_libraries(libcarillon PRIVATE carillon_library ${CMAKE_DL_LIBS})
target_compile_definitions(libcarillon PRIVATE
  CARILLON_VERSION="${PROJECT_VERSION}" CARILLON_LIBDIR_TO_PREFIX="${libdir_to_prefix}")
# Bound at once, so that the audio thread never runs the loader.
target_link_options(libcarillon PRIVATE LINKER:--version-script=${exports},--as-needed,-z,now)
target_include_directories(libcarillon INTERFACE ${PROJECT_BINARY_DIR}/${includedir})
carillon_strict(libcarillon)

configure_file(carillon.pc.in ${pc_file} @ONLY)
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/${includedir})
file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/carillon.h ${PROJECT_BINARY_DIR}/${includedir}/carillon.h SYMBOLIC)

install(TARGETS libcarillon)
install(FILES carillon.h TYPE INCLUDE)
install(FILES ${pc_file} DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
