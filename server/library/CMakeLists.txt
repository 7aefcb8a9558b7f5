carillon_layer(library PUBLIC carillon_engine carillon_formats carillon_lv2)

set_source_files_properties(folders.cpp PROPERTIES
  COMPILE_DEFINITIONS CARILLON_INSTALLED_DATA="${CMAKE_INSTALL_FULL_DATADIR}/carillon")
carillon_cold(carillon_library)
