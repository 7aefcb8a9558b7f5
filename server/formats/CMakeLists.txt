find_package(nlohmann_json REQUIRED GLOBAL)
pkg_check_modules(SNDFILE REQUIRED IMPORTED_TARGET GLOBAL sndfile)
pkg_check_modules(TOML REQUIRED IMPORTED_TARGET GLOBAL tomlplusplus)

carillon_layer(formats PUBLIC carillon_model carillon_text
  PRIVATE carillon_midi nlohmann_json::nlohmann_json PkgConfig::SNDFILE PkgConfig::TOML)
carillon_cold(carillon_formats)
