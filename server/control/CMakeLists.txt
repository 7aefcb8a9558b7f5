# Only control.h, service.h and limits.h are for other layers; the rest need the engine's headers.
add_library(carillon_control INTERFACE)
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/layers/control)
file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR} ${PROJECT_BINARY_DIR}/layers/control/control SYMBOLIC)
target_include_directories(carillon_control INTERFACE ${PROJECT_BINARY_DIR}/layers/control)
target_link_libraries(carillon_control INTERFACE carillon_model carillon_proto)
