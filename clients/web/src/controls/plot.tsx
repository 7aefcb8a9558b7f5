// A small screen in a panel, drawn in its own pixels.
import type { ComponentChildren, SVGAttributes, TargetedPointerEvent } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { indices } from "../maths/scales";

export interface Size {
  width: number;
  height: number;
}

export function useSize<T extends Element>() {
  const element = useRef<T>(null);
  const [size, setSize] = useState<Size>({ width: 0, height: 0 });
  useLayoutEffect(() => {
    const measured = element.current;
    if (!measured) return;
    const measure = () => setSize({ width: measured.clientWidth, height: measured.clientHeight });
    const observer = new ResizeObserver(measure);
    observer.observe(measured);
    measure();
    return () => observer.disconnect();
  }, []);
  return [element, size] as const;
}

interface PlotProps {
  label: string;
  class?: string;
  /** Whether it holds things that take the focus. Otherwise it is a picture. */
  interactive?: boolean;
  onPointerDown?: (press: TargetedPointerEvent<SVGSVGElement>, size: Size) => void;
  children: (size: Size) => ComponentChildren;
}

export function Plot({ label, class: style = "", interactive, onPointerDown, children }: PlotProps) {
  const [element, size] = useSize<HTMLDivElement>();
  return (
    <div class={`plot ${style}`} ref={element}>
      <svg
        role={interactive ? "group" : "img"}
        aria-label={label}
        onPointerDown={(press) => onPointerDown?.(press, size)}
      >
        {size.width > 0 && children(size)}
      </svg>
    </div>
  );
}

/** An SVG path through `steps` + 1 points. `pointAt` is given 0 to 1. */
export function trace(steps: number, pointAt: (along: number) => [x: number, y: number]): string {
  return indices(steps + 1)
    .map(
      (step) =>
        (step === 0 ? "M" : "L") +
        pointAt(step / steps)
          .map((n) => n.toFixed(1))
          .join(" "),
    )
    .join("");
}

/** A line that glows down or up to the height `base`. It runs from `left` to `right`. */
export function Curve({
  d,
  base,
  left = 0,
  right,
}: {
  d: string;
  base: number;
  left?: number;
  right: number;
}) {
  return (
    <>
      <path class="area" d={`${d}L${right} ${base}L${left} ${base}Z`} />
      <path class="line" d={d} />
    </>
  );
}

/** A dot with room around it for a finger. */
export function Handle({ x, y, ...attributes }: { x: number; y: number } & SVGAttributes<SVGGElement>) {
  return (
    <g class="handle" transform={`translate(${x} ${y})`} {...attributes}>
      <circle class="reach" r="16" />
      <circle class="dot" r="5.5" />
    </g>
  );
}

export function HertzMarks({ xOf, height }: { xOf: (hertz: number) => number; height: number }) {
  return (
    <>
      {[100, 1000, 10000].map((hertz) => (
        <g key={hertz} transform={`translate(${xOf(hertz)})`}>
          <path class="rule" d={`M0 0V${height}`} />
          <text x="4" y={height - 6}>
            {hertz < 1000 ? hertz : `${hertz / 1000}k`}
          </text>
        </g>
      ))}
    </>
  );
}
