pkg_check_modules(LIBLO REQUIRED IMPORTED_TARGET GLOBAL liblo)
pkg_check_modules(WEBSOCKETS REQUIRED IMPORTED_TARGET GLOBAL libwebsockets)
pkg_check_modules(AVAHI REQUIRED IMPORTED_TARGET GLOBAL avahi-client)

carillon_layer(net PUBLIC carillon_control
  PRIVATE carillon_io carillon_library carillon_midi carillon_touchosc
  PkgConfig::AVAHI PkgConfig::LIBLO PkgConfig::WEBSOCKETS Threads::Threads)
carillon_cold(carillon_net)
# GCC takes each source of a batch for a header, where a member of a type with no linkage would be a fault.
target_compile_options(carillon_net PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
# Asio 1.22 picks its allocator by what was included before it, so two sources could disagree on one block.
target_compile_definitions(carillon_net PUBLIC ASIO_DISABLE_STD_ALIGNED_ALLOC)
