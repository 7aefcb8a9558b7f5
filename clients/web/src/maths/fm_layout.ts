// Where the operators of an FM routing are drawn: carriers at the bottom, each modulator above what it feeds.
import type { FmLink } from "proto/catalog_pb";

export type Link = Pick<FmLink, "fromOperator" | "toOperator">;

export const isFeedback = (link: Link) => link.fromOperator <= link.toOperator;

/** Operator 1 first. Rows count up from 0, and no two operators share a place. */
export function layOut(links: Link[], operators: number): { column: number; row: number }[] {
  const places: { column: number; row: number }[] = [];
  const rowOf = (operator: number) => places[operator - 1]?.row ?? -1;
  const parents: number[] = [];
  for (let operator = 1; operator <= operators; ++operator) {
    const targets = links.filter((link) => link.fromOperator === operator && !isFeedback(link));
    const highest = targets.map((link) => link.toOperator).sort((a, b) => rowOf(b) - rowOf(a))[0] ?? 0;
    parents.push(highest);
    places.push({ column: 0, row: rowOf(highest) + 1 });
  }

  let nextColumn = 0;
  const placeAbove = (parent: number): number[] =>
    places.flatMap((place, index) => {
      if (parents[index] !== parent) return [];
      const above = placeAbove(index + 1);
      place.column = above.length > 0 ? (Math.min(...above) + Math.max(...above)) / 2 : nextColumn++;
      return [place.column];
    });
  placeAbove(0);
  return places;
}
