# The web client, laid out beside build/bin as it is beside an installed bin.
find_program(NPM npm)
if(NOT NPM AND CMAKE_CROSSCOMPILING)
  return()
endif()

set(pages ${PROJECT_BINARY_DIR}/share/carillon/web)
file(GLOB_RECURSE inputs CONFIGURE_DEPENDS src/* static/* styles/* tests/* ${PROJECT_SOURCE_DIR}/proto/*.proto)

add_custom_command(OUTPUT web.stamp
  COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/bundle ${pages} ${PROJECT_BINARY_DIR}/tests/web
  COMMAND ${CMAKE_COMMAND} -E touch web.stamp
  DEPENDS ${inputs} bundle prepare package-lock.json tsconfig.json
  COMMENT "Bundling the web client")
add_custom_target(web ALL DEPENDS web.stamp)
# Deferred, because that target is declared after this folder.
cmake_language(DEFER DIRECTORY ${PROJECT_SOURCE_DIR} CALL add_dependencies programs web)

install(DIRECTORY ${pages} DESTINATION ${CMAKE_INSTALL_DATADIR}/carillon)

if(CARILLON_TESTS)
  enable_testing()
  add_test(NAME web_maths COMMAND node ${PROJECT_BINARY_DIR}/tests/web/maths_test.cjs)
endif()
