find_package(nlohmann_json REQUIRED GLOBAL)
pkg_check_modules(SNDFILE REQUIRED IMPORTED_TARGET GLOBAL sndfile)

carillon_layer(formats PUBLIC carillon_model PRIVATE carillon_midi nlohmann_json::nlohmann_json PkgConfig::SNDFILE)
