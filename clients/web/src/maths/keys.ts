// Where the keys of a piano lie.
import { indices } from "./scales";

const WHITES_BELOW = [0, 1, 1, 2, 2, 3, 4, 4, 5, 5, 6, 6];
/** How far each black key sits from the gap that it covers, in white keys. */
const BLACK_OFFSETS = new Map([
  [1, -0.08],
  [3, 0.08],
  [6, -0.12],
  [8, 0],
  [10, 0.12],
]);
const BLACK_WIDTH = 0.6;

export interface Key {
  key: number;
  black: boolean;
  /** These two as a share of the whole keyboard. */
  left: number;
  width: number;
}

const whitesBelow = (key: number) => 7 * Math.floor(key / 12) + (WHITES_BELOW[key % 12] ?? 0);

/** From one white key to another. */
export function layKeys(lowest: number, highest: number): Key[] {
  const whites = whitesBelow(highest) - whitesBelow(lowest) + 1;
  return indices(highest - lowest + 1).map((index) => {
    const key = lowest + index;
    const offset = BLACK_OFFSETS.get(key % 12);
    const black = offset !== undefined;
    const left = whitesBelow(key) - whitesBelow(lowest) + (black ? offset - BLACK_WIDTH / 2 : 0);
    return { key, black, left: left / whites, width: (black ? BLACK_WIDTH : 1) / whites };
  });
}

/** `amongBlacks` says that the place is far enough back to reach a black key. */
export function keyAt(keys: Key[], across: number, amongBlacks: boolean): Key | undefined {
  const under = keys.filter(({ left, width }) => across >= left && across < left + width);
  return under.find(({ black }) => black && amongBlacks) ?? under.find(({ black }) => !black);
}
