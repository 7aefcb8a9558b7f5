// The points of a multi-segment envelope, and the text that carries them: "0 0, 0.5 1 0.3, 2 0".
import { clamp, roundTo } from "./scales";

export interface Point {
  time: number;
  value: number;
  /** Bends the segment that ends here. Above 0 it starts fast. */
  curve: number;
}

const LATEST_TIME = 3600;

export function parsePoints(text: string): Point[] {
  return text
    .split(",")
    .filter((item) => item.trim() !== "")
    .map((item) => {
      const [time = 0, value = 0, curve = 0] = item.trim().split(/\s+/).map(Number);
      return { time, value, curve };
    });
}

export function pointsText(points: Point[]): string {
  return points
    .map(({ time, value, curve }) => `${time} ${value}${curve === 0 ? "" : ` ${curve}`}`)
    .join(", ");
}

/** A point stays in range, and between its neighbours. */
export function withPoint(points: Point[], index: number, change: Partial<Point>): Point[] {
  return points.map((point, at) => {
    if (at !== index) return point;
    const { time, value, curve } = { ...point, ...change };
    return {
      time: clamp(roundTo(time, 1e-4), points[at - 1]?.time ?? 0, points[at + 1]?.time ?? LATEST_TIME),
      value: clamp(roundTo(value, 1e-3), -1, 1),
      curve: clamp(roundTo(curve, 1e-2), -1, 1),
    };
  });
}

/** The first point that is drawn gets a start at zero before it. */
export function addPoint(points: Point[], time: number, value: number): { points: Point[]; index: number } {
  const old = points.length === 0 && time > 0 ? [{ time: 0, value: 0, curve: 0 }] : points;
  const index = old.filter((point) => point.time <= time).length;
  const all = [...old.slice(0, index), { time, value, curve: 0 }, ...old.slice(index)];
  return { points: withPoint(all, index, {}), index };
}

/** Of the quadratic Bezier curve that joins two points. `reach` 0.5 gives the middle of the curve itself. */
export function controlPoint(from: Point, to: Point, reach = 1) {
  return {
    time: from.time + ((to.time - from.time) * (1 - to.curve * reach)) / 2,
    value: from.value + ((to.value - from.value) * (1 + to.curve * reach)) / 2,
  };
}
