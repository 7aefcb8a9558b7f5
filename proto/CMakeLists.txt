# The protocol as C++: link carillon_proto and include "carillon/v1/carillon.pb.h".
find_package(Protobuf REQUIRED)

file(GLOB protos CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} carillon/v1/*.proto)
list(TRANSFORM protos REPLACE "\\.proto$" ".pb.cc" OUTPUT_VARIABLE sources)
list(TRANSFORM protos REPLACE "\\.proto$" ".pb.h" OUTPUT_VARIABLE headers)
add_custom_command(OUTPUT ${sources} ${headers}
  COMMAND protobuf::protoc --cpp_out=${CMAKE_CURRENT_BINARY_DIR} ${protos}
  DEPENDS ${protos} WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})

add_library(carillon_proto STATIC ${sources} ${headers})
target_include_directories(carillon_proto SYSTEM PUBLIC ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(carillon_proto PUBLIC protobuf::libprotobuf)
set_target_properties(carillon_proto PROPERTIES UNITY_BUILD OFF)
carillon_cold(carillon_proto)
