// How large a scene may be. The audio thread sizes its arrays by these.
#pragma once

#include <cstddef>

namespace carillon::model {

inline constexpr std::size_t kMaxParts = 32;
inline constexpr std::size_t kMaxOutputs = 16;
inline constexpr std::size_t kMaxBlocks = 128;  ///< Parts, effects and outputs together.
inline constexpr std::size_t kMaxConnections = 512;
inline constexpr std::size_t kMaxVoices = 512;  ///< In one part.
inline constexpr std::size_t kMaxRoutes = 256;
inline constexpr std::size_t kMaxCcMaps = 256;
inline constexpr std::size_t kMaxMacros = 128;
inline constexpr std::size_t kMaxPrograms = 1024;
inline constexpr std::size_t kMaxDevices = 64;
inline constexpr std::size_t kMaxMidiOutputs = 32;  ///< That routes and CC maps name.
inline constexpr std::size_t kMaxNameBytes = 64;    ///< Of a block or a macro.
inline constexpr std::size_t kMaxTextBytes = 1024;
inline constexpr std::size_t kMaxPluginControls = 4096;
inline constexpr std::size_t kMaxPluginStateBytes = std::size_t{4} << 20;
inline constexpr std::size_t kMaxMsegPoints = 128;
inline constexpr std::size_t kMaxMatrixControllers = 16;  ///< Different CC numbers in one patch's matrix.

inline constexpr int kMinSampleRate = 22050;
inline constexpr int kMaxSampleRate = 192000;
inline constexpr int kMaxPeriodFrames = 8192;

}  // namespace carillon::model
