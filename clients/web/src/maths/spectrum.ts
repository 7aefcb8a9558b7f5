// Looking at a signal: its spectrum, and where to start drawing it so that it stands still.
import { decibels } from "./scales";

/** In place. The length is a power of two. */
function transform(real: Float32Array, imaginary: Float32Array): void {
  const size = real.length;
  for (let at = 1, mirror = 0; at < size; ++at) {
    let bit = size >> 1;
    for (; mirror & bit; bit >>= 1) mirror ^= bit;
    mirror ^= bit;
    if (at < mirror) [real[at], real[mirror]] = [real[mirror] ?? 0, real[at] ?? 0];
  }
  for (let half = 1; half < size; half *= 2) {
    for (let step = 0; step < half; ++step) {
      const cosine = Math.cos((Math.PI * step) / half);
      const sine = -Math.sin((Math.PI * step) / half);
      for (let even = step, odd = step + half; odd < size; even += 2 * half, odd += 2 * half) {
        const x = (real[odd] ?? 0) * cosine - (imaginary[odd] ?? 0) * sine;
        const y = (real[odd] ?? 0) * sine + (imaginary[odd] ?? 0) * cosine;
        real[odd] = (real[even] ?? 0) - x;
        imaginary[odd] = (imaginary[even] ?? 0) - y;
        real[even] = (real[even] ?? 0) + x;
        imaginary[even] = (imaginary[even] ?? 0) + y;
      }
    }
  }
}

/** The level of a sine at each bin, under a Blackman window. The length is a power of two. */
export function spectrumDb(samples: Float32Array): Float32Array {
  const size = samples.length;
  const real = samples.map((sample, at) => {
    const cosine = Math.cos((2 * Math.PI * at) / size);
    return sample * (0.34 - 0.5 * cosine + 0.16 * cosine * cosine);
  });
  const imaginary = new Float32Array(size);
  transform(real, imaginary);
  return real
    .slice(0, size / 2)
    .map((x, bin) => decibels(Math.hypot(x, imaginary[bin] ?? 0) / (0.21 * size)));
}

/** The rising zero crossing after the deepest trough, early enough to leave `shown` samples. */
export function trigger(samples: Float32Array, shown: number): number {
  const latest = samples.length - shown;
  let at = Math.max(0, latest - 2 * shown);
  for (let other = at; other < latest - shown; ++other)
    if ((samples[other] ?? 0) < (samples[at] ?? 0)) at = other;
  while (at < latest && (samples[at] ?? 0) < 0) ++at;
  return at;
}
