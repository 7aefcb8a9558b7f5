// The engine's curves, for drawing: waves, the filter's response and the bend of an envelope.
import { decibels, lerp } from "./scales";

/** Takes the place in a cycle, 0 to 1. */
export type Wave = (phase: number) => number;

export interface Warp {
  bend: number;
  pulseWidth: number;
  squeeze: number;
  hardSync: number;
}

const fraction = (value: number) => value - Math.floor(value);
/** Looks random, and is the same each time. */
const scatter = (step: number) => 2 * fraction(Math.sin(12.9898 * (step + 1)) * 43758.5453) - 1;
const ease = (along: number) => along * along * (3 - 2 * along);

/** By the names of an oscillator's and an LFO's `waveform`. The random ones take one step a cycle. */
export const WAVES: Record<string, Wave> = {
  sine: (phase) => Math.sin(2 * Math.PI * phase),
  sawtooth: (phase) => 2 * fraction(phase) - 1,
  square: (phase) => (fraction(phase) < 0.5 ? 1 : -1),
  triangle: (phase) => 1 - 4 * Math.abs(fraction(phase + 0.25) - 0.5),
  noise: (phase) => scatter(Math.floor(phase * 120)),
  sample_and_hold: (phase) => scatter(Math.floor(phase)),
  smooth_random: (phase) =>
    lerp(scatter(Math.floor(phase)), scatter(Math.floor(phase) + 1), ease(fraction(phase))),
};

/** Two straight lines through (0, 0), (x, y) and (1, 1). */
const knee = (phase: number, x: number, y: number) =>
  y + (phase - x) * (phase < x ? y / x : (1 - y) / (1 - x));

export function warped(wave: Wave, { bend, pulseWidth, squeeze, hardSync }: Warp): Wave {
  return (phase) => {
    const squeezed = Math.min(fraction(fraction(phase) * hardSync) / squeeze, 1);
    return wave(knee(knee(squeezed, 0.5, 0.5 + bend / 2), pulseWidth, 0.5));
  };
}

/** Between the two frames that `position`, 0 to 1, lies between. */
export function tableWave(frames: { samples: number[] }[], position: number): Wave {
  const place = position * (frames.length - 1);
  const [before = [], after = []] = [Math.floor(place), Math.ceil(place)].map((at) => frames[at]?.samples);
  return (phase) => {
    const at = Math.floor(fraction(phase) * before.length);
    return lerp(before[at] ?? 0, after[at] ?? 0, fraction(place));
  };
}

export interface Filter {
  mode: string;
  slope: number;
  cutoff: number;
  resonance: number;
}

function ladderGain(ratio: number, resonance: number): number {
  const x = ratio / (1 + 1.299 * (1 - resonance) ** 4);
  const feedback = 3.98 * resonance;
  return (1 + feedback / 2) / Math.hypot(1 - 6 * x ** 2 + x ** 4 + feedback, 4 * x - 4 * x ** 3);
}

function stageGain(mode: string, ratio: number, damping: number): number {
  const through =
    { highpass: ratio ** 2, bandpass: damping * ratio, notch: Math.abs(1 - ratio ** 2) }[mode] ?? 1;
  return through / Math.hypot(1 - ratio ** 2, damping * ratio);
}

/** Of the analogue prototype, which the engine's filter follows but for the top octave. */
export function responseDb({ mode, slope, cutoff, resonance }: Filter, hertz: number): number {
  const ratio = hertz / cutoff;
  if (mode === "ladder") return decibels(ladderGain(ratio, resonance));
  const first = stageGain(mode, ratio, lerp(slope === 24 ? 0.7654 : Math.SQRT2, 0.005, resonance));
  return decibels(slope === 24 ? first * stageGain(mode, ratio, 1.8478) : first);
}

/** How far an envelope's stage has got at `along` of its time. */
export function bent(along: number, curve: number): number {
  const steepness = 2 ** (5 * curve);
  return (along * steepness) / (1 + (steepness - 1) * along);
}
