# docs/parameters.md is made from the parameter table. The target `parameters.md` rewrites it.
add_executable(parameter_page parameter_page.cpp)
target_link_libraries(parameter_page PRIVATE carillon_model)
carillon_strict(parameter_page)

set(page ${PROJECT_SOURCE_DIR}/docs/parameters.md)
add_custom_target(parameters.md COMMAND parameter_page write ${page})
add_test(NAME ParameterPage.MatchesTheTable COMMAND parameter_page check ${page})
set_tests_properties(ParameterPage.MatchesTheTable PROPERTIES LABELS reference)
