// The factory wavetables, each as a formula.
#pragma once

#include <complex>
#include <span>
#include <string_view>

namespace carillon::tables {

/// One of the two functions is given. `position` runs from 0 at the first frame to 1 at the last.
struct Recipe {
  std::string_view name;
  /// A harmonic's sine part and, as the imaginary part, its cosine part. Harmonics count from 1.
  std::complex<double> (*harmonic)(double position, int number) = nullptr;
  /// The wave at a phase of 0..1. Only for waves with no edge, which sampling would alias.
  double (*wave)(double position, double phase) = nullptr;
};

std::span<const Recipe> recipes();

}  // namespace carillon::tables
