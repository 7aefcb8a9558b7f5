find_package(spdlog REQUIRED)
pkg_check_modules(JACK REQUIRED IMPORTED_TARGET GLOBAL jack)
pkg_check_modules(ALSA REQUIRED IMPORTED_TARGET GLOBAL alsa)
pkg_check_modules(SYSTEMD REQUIRED IMPORTED_TARGET GLOBAL libsystemd)

carillon_layer(io PUBLIC carillon_engine
  PRIVATE PkgConfig::JACK PkgConfig::ALSA PkgConfig::SYSTEMD spdlog::spdlog Threads::Threads)
