# carillon_fuzzer(<name> <target>...)
#
# Makes the libFuzzer program fuzz_<name> from <name>.cpp. Only Clang has libFuzzer, so elsewhere the source
# is merely made known to the linter.
add_custom_target(fuzzers)
function(carillon_fuzzer name)
  if(CARILLON_CAN_FUZZ)
    add_executable(fuzz_${name} ${name}.cpp)
    target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
    add_dependencies(fuzzers fuzz_${name})
  else()
    add_library(fuzz_${name} OBJECT EXCLUDE_FROM_ALL ${name}.cpp)
  endif()
  target_link_libraries(fuzz_${name} PRIVATE ${ARGN})
  target_include_directories(fuzz_${name} PRIVATE ${PROJECT_SOURCE_DIR}/tests)
endfunction()

carillon_fuzzer(config carillon_formats)
carillon_fuzzer(midi_bytes carillon_midi carillon_model)
carillon_fuzzer(midi_file carillon_formats carillon_midi)
carillon_fuzzer(osc_commands carillon_net carillon_formats)
carillon_fuzzer(osc_wire carillon_net)
carillon_fuzzer(rpc carillon_net carillon_formats)
carillon_fuzzer(scala carillon_formats)
carillon_fuzzer(scene carillon_formats carillon_lv2)
carillon_fuzzer(table_file carillon_formats)
# These are mostly Asio and protobuf, which are slow to optimise.
carillon_cold(fuzz_osc_commands)
carillon_cold(fuzz_rpc)
