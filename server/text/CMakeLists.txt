pkg_check_modules(UTF8PROC REQUIRED IMPORTED_TARGET GLOBAL libutf8proc)

carillon_layer(text PRIVATE PkgConfig::UTF8PROC)
