// Whole-buffer operations for the block graph. Each gives the same bits on every processor.
#pragma once

namespace carillon::dsp {

void add(float* to, const float* from, int frames) noexcept;

/// The largest magnitude. Not finite if any sample is not.
float peak(const float* samples, int frames) noexcept;

}  // namespace carillon::dsp
