find_package(hwy REQUIRED GLOBAL)
pkg_check_modules(KISSFFT REQUIRED IMPORTED_TARGET GLOBAL kissfft-float)

carillon_layer(dsp PUBLIC carillon_rt hwy::hwy PRIVATE PkgConfig::KISSFFT)

# The kernels need vectors of a size known while compiling, and each target costs build time.
set(unbuilt "HWY_SSSE3|HWY_AVX3_DL|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128")
# A sanitizer multiplies that cost, so it gets one narrow target and one wide one.
if(CARILLON_SANITIZE)
  string(APPEND unbuilt "|HWY_SSE4|HWY_AVX3")
endif()
target_compile_definitions(carillon_dsp PUBLIC HWY_COMPILE_ALL_ATTAINABLE "HWY_DISABLED_TARGETS=(${unbuilt})")
# With this Highway builds NEON as the baseline that it is, and does not ask for the crypto extension too.
if(CMAKE_SYSTEM_PROCESSOR STREQUAL "aarch64")
  target_compile_definitions(carillon_dsp PUBLIC TOOLCHAIN_MISS_SYS_AUXV_H)
endif()
# Highway includes these again for each target, which a batch cannot bear.
set_source_files_properties(mixing.cpp voice_signal.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

# The effects are plain loops along time, which GCC vectorises only when asked like this.
target_compile_options(carillon_dsp PRIVATE -fno-trapping-math $<$<CXX_COMPILER_ID:GNU>:-fvect-cost-model=dynamic>)
