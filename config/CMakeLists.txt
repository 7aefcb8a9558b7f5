# The factory library, laid out beside build/bin as it is beside an installed bin.
set(factory ${PROJECT_BINARY_DIR}/share/carillon)
file(MAKE_DIRECTORY ${factory}/tables)
foreach(shelf patches scenes)
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/${shelf} ${factory}/${shelf} SYMBOLIC)
endforeach()
