# Other layers may use control.h, service.h, access.h and limits.h. The rest need the engine's headers, which they lack.
carillon_layer(control PUBLIC carillon_model carillon_proto PRIVATE carillon_io carillon_library Threads::Threads)
target_compile_definitions(carillon_control PRIVATE CARILLON_VERSION="${PROJECT_VERSION}")
carillon_cold(carillon_control)
