find_package(ZLIB REQUIRED)

carillon_layer(touchosc PUBLIC carillon_proto PRIVATE ZLIB::ZLIB)
carillon_cold(carillon_touchosc)
