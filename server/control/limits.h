// How much clients may ask of the server. The scene's own limits are in model/limits.h.
#pragma once

#include <chrono>
#include <cstddef>
#include <string>

#include "model/error.h"

namespace carillon::control {

inline constexpr std::size_t kMaxClients = 128;  ///< On each transport.
/// Connections from one address that have shown no token yet.
inline constexpr std::size_t kMaxStrangers = 16;
inline constexpr std::size_t kMaxChanges = 4096;  ///< In one commit, and staged by one client.
inline constexpr std::size_t kMaxWaitingCommits = 4096;
inline constexpr std::chrono::minutes kMaxTimeAhead{10};
inline constexpr std::size_t kMaxUploadBytes = std::size_t{32} << 20;
/// An upload and the request around it. Also bounds what a client stages, what it has queued, and all the
/// timed commits together.
inline constexpr std::size_t kMaxRequestBytes = kMaxUploadBytes + (std::size_t{1} << 20);
/// Of one client, behind one that waits for the disk.
inline constexpr std::size_t kMaxQueuedRequests = 16384;
inline constexpr std::size_t kMaxMidiBytes = 65536;  ///< In one request.
/// Paths, of one client. One that speaks OSCQuery may name each parameter of a large scene.
inline constexpr std::size_t kMaxSubscriptions = 16384;
inline constexpr std::size_t kMaxPairings = 64;
inline constexpr std::size_t kUndoSteps = 256;

inline void check_upload_size(std::size_t bytes) {
  if (bytes <= kMaxUploadBytes) return;
  throw Error(ErrorCode::limit, "an upload is at most " + std::to_string(kMaxUploadBytes >> 20) + " MiB");
}

}  // namespace carillon::control
