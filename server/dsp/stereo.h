// A view of two channels of samples.
#pragma once

namespace carillon::dsp {

struct Stereo {
  float* left = nullptr;
  float* right = nullptr;

  float* channel(int index) const noexcept { return index == 0 ? left : right; }
  Stereo operator+(int frames) const noexcept { return {left + frames, right + frames}; }
};

}  // namespace carillon::dsp
