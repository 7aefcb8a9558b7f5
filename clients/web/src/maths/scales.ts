// Ranges, and the fader curves of the parameter table.
import { type Parameter, Parameter_Curve as Curve } from "proto/parameter_pb";

export type Range = Pick<Parameter, "min" | "max" | "step" | "curve">;

export const clamp = (value: number, low = 0, high = 1) => Math.min(Math.max(value, low), high);
export const lerp = (from: number, to: number, along: number) => from + (to - from) * along;
export const decibels = (amplitude: number) => 20 * Math.log10(Math.max(amplitude, 1e-9));
export const roundTo = (value: number, step: number) => Number((Math.round(value / step) * step).toFixed(6));
/** 0, 1 ... count - 1. */
export const indices = (count: number) => Array.from({ length: count }, (_, index) => index);

export function constrain({ min, max, step }: Range, value: number): number {
  return clamp(step > 0 ? roundTo(value, step) : value, min, max);
}

/** The place of a value on its fader, 0 to 1. */
export function toFader({ min, max, curve }: Range, unclamped: number): number {
  const value = clamp(unclamped, min, max);
  if (curve === Curve.EXPONENTIAL) return Math.log(value / min) / Math.log(max / min);
  if (curve === Curve.CUBIC) return (Math.cbrt(value) - Math.cbrt(min)) / (Math.cbrt(max) - Math.cbrt(min));
  if (curve === Curve.DECIBEL) return 1 - Math.sqrt((max - value) / (max - min));
  return (value - min) / (max - min);
}

/** To five digits, which keeps a saved patch readable. */
export function fromFader(range: Range, place: number): number {
  const { min, max, curve } = range;
  const along = clamp(place);
  let value = lerp(min, max, along);
  if (curve === Curve.EXPONENTIAL) value = min * (max / min) ** along;
  if (curve === Curve.CUBIC) value = lerp(Math.cbrt(min), Math.cbrt(max), along) ** 3;
  if (curve === Curve.DECIBEL) value = max - (max - min) * (1 - along) ** 2;
  return constrain(range, roundTo(Number(value.toPrecision(5)), 1e-6));
}
