find_package(hwy REQUIRED GLOBAL)
pkg_check_modules(KISSFFT REQUIRED IMPORTED_TARGET GLOBAL kissfft-float)

carillon_layer(dsp PUBLIC carillon_rt hwy::hwy PRIVATE PkgConfig::KISSFFT)

# The kernels need vectors of a size known while compiling, and each target costs build time.
target_compile_definitions(carillon_dsp PUBLIC HWY_COMPILE_ALL_ATTAINABLE
  "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_AVX3_DL|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128)")

# The effects are plain loops along time, which GCC vectorises only at this level.
file(GLOB effects CONFIGURE_DEPENDS effects/*.cpp)
set_source_files_properties(${effects} PROPERTIES COMPILE_OPTIONS "-O3;-fno-trapping-math")
