pkg_check_modules(LILV REQUIRED IMPORTED_TARGET GLOBAL lilv-0 serd-0 lv2)

carillon_layer(lv2 PUBLIC carillon_engine PRIVATE PkgConfig::LILV Threads::Threads ${CMAKE_DL_LIBS})
target_compile_definitions(carillon_lv2 PRIVATE CARILLON_ARCHITECTURE="${CMAKE_LIBRARY_ARCHITECTURE}")
