// Makes a TouchOSC layout for a scene, from what the protocol says of it.
#pragma once

#include <functional>
#include <string>

#include "carillon/v1/parameter.pb.h"
#include "carillon/v1/scene.pb.h"

namespace carillon::touchosc {

/// Where TouchOSC listens unless told otherwise.
inline constexpr int kUsualReplyPort = 9000;

/// Answers as ListParameters does.
using Describe = std::function<v1::Parameters(const std::string& path)>;

/// The bytes of a .tosc file. The same scene gives the same bytes.
std::string make_layout(const v1::Structure& structure, const Describe& describe,
                        int reply_port = kUsualReplyPort);

}  // namespace carillon::touchosc
