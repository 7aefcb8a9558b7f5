// Values as people read and type them.
import { type Parameter, Parameter_Curve as Curve, Parameter_Kind as Kind } from "proto/parameter_pb";

type Row = Pick<Parameter, "kind" | "unit" | "min" | "curve">;

const SHORT_UNITS = new Map([
  ["semitones", "st"],
  ["cents", "ct"],
]);
const NOTE_NAMES = ["C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"];

function threeDigits(value: number): string {
  const size = Math.abs(value);
  const text = value.toFixed(size >= 99.95 ? 0 : size >= 9.995 ? 1 : 2);
  return Number(text) === 0 ? "0" : text;
}

export function valueText({ kind, unit, min, curve }: Row, value: number | string): string {
  if (typeof value === "string") return value;
  if (kind === Kind.TOGGLE) return value === 0 ? "off" : "on";
  if (curve === Curve.DECIBEL && value <= min) return "-inf dB";
  if (unit === "Hz" && Math.abs(value) >= 999.5) return `${threeDigits(value / 1000)} kHz`;
  if (unit === "s" && value < 0.9995) return `${Number(threeDigits(value * 1000))} ms`;
  return `${kind === Kind.INTEGER ? value : threeDigits(value)} ${SHORT_UNITS.get(unit) ?? unit}`.trim();
}

/** Takes "440", "1.2k", "250 ms", "3/4", "50%" and "-inf". Undefined for anything else. */
export function parseValue({ unit, min }: Pick<Row, "unit" | "min">, typed: string): number | undefined {
  const text = typed.trim().toLowerCase().replace(",", ".").replace("−", "-");
  if (unit === "dB" && /^-inf( ?db)?$/.test(text)) return min;
  const match = /^([+-]?(?:\d+\.?\d*|\.\d+))(?:\/([1-9]\d*))?\s*(.*)$/.exec(text);
  if (!match) return undefined;
  const number = Number(match[1]) / Number(match[2] ?? 1);
  const suffix = match[3];
  // Nobody who types 250 into an attack means four minutes.
  if (unit === "s" && (suffix === "ms" || (suffix === "" && number >= 10))) return number / 1000;
  if (unit === "Hz" && (suffix === "k" || suffix === "khz")) return number * 1000;
  if (unit === "" && suffix === "%") return number / 100;
  return ["", unit.toLowerCase(), SHORT_UNITS.get(unit)].includes(suffix) ? number : undefined;
}

/** 60 is C4. */
export const noteName = (key: number) => `${NOTE_NAMES[key % 12] ?? ""}${Math.floor(key / 12) - 1}`;

/** "sample_and_hold" is "Sample and hold", and "operator2" is "Operator 2". */
export function wordsOf(key: string): string {
  const words = key
    .replaceAll("_", " ")
    .replace(/(\D)(\d)/, "$1 $2")
    .replace(/\b(lfo|mseg|fm|cc|mpe|midi|nrpn)\b/g, (initials) => initials.toUpperCase());
  return words.charAt(0).toUpperCase() + words.slice(1);
}

/** "1 voice", "2 voices". */
export const counted = (count: number, noun: string) => `${count} ${noun}${count === 1 ? "" : "s"}`;
