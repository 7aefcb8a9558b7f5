pkg_check_modules(LIBLO REQUIRED IMPORTED_TARGET GLOBAL liblo)
pkg_check_modules(WEBSOCKETS REQUIRED IMPORTED_TARGET GLOBAL libwebsockets)

carillon_layer(net PUBLIC carillon_control
  PRIVATE carillon_io carillon_midi PkgConfig::LIBLO PkgConfig::WEBSOCKETS Threads::Threads)
