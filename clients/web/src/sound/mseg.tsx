// The editor of a multi-segment envelope: press to add a point, drag it, and bend the line between two.
import { useState } from "preact/hooks";
import { Controls } from "../controls/control";
import { drag, placeIn } from "../controls/drag";
import { NumberBox, Switch } from "../controls/fields";
import { Curve, Handle, Plot, type Size } from "../controls/plot";
import { addPoint, controlPoint, parsePoints, type Point, pointsText, withPoint } from "../maths/mseg";
import { indices, roundTo } from "../maths/scales";
import { describe } from "../state/table";
import { isOn, numberAt, setValue, textAt } from "../state/values";

const INSET = 18;
const DIVISIONS = 16;
const SHORTEST_SPAN = 1;
const VALUE_STEP = 0.125;

/** Between pixels and points. It shows a power of two of seconds or beats. */
function scaleOf({ width, height }: Size, span: number) {
  const inner = { width: width - 2 * INSET, height: height - 2 * INSET };
  return {
    x: (time: number) => INSET + (time / span) * inner.width,
    y: (value: number) => INSET + ((1 - value) / 2) * inner.height,
    pointAt: (plot: Element, event: PointerEvent) => {
      const { x, y } = placeIn(plot, event);
      return {
        time: Math.max(((x * width - INSET) / inner.width) * span, 0),
        value: 1 - (2 * (y * height - INSET)) / inner.height,
      };
    },
  };
}

type Scale = ReturnType<typeof scaleOf>;

function outline(points: Point[], { x, y }: Scale): string {
  return points
    .map((point, index) => {
      const before = points[index - 1];
      const end = `${x(point.time)} ${y(point.value)}`;
      if (!before) return `M${x(0)} ${y(point.value)}L${end}`;
      const control = controlPoint(before, point);
      return `Q${x(control.time)} ${y(control.value)} ${end}`;
    })
    .join("");
}

function Grid({ scale: { x, y }, span, unit }: { scale: Scale; span: number; unit: string }) {
  const uprights = indices(DIVISIONS + 1).map(
    (index) => `M${x((index * span) / DIVISIONS)} ${y(1)}V${y(-1)}`,
  );
  const levels = [-1, -0.5, 0, 0.5, 1].map((value) => `M${x(0)} ${y(value)}H${x(span)}`);
  return (
    <>
      <path class="rule" d={[...uprights, ...levels].join("")} />
      {[0.25, 0.5, 0.75, 1].map((share) => (
        <text key={share} x={x(share * span)} y={y(-1) + 13} text-anchor="end">
          {share * span} {share === 1 && unit}
        </text>
      ))}
    </>
  );
}

export function MsegEditor({ branch }: { branch: string }) {
  const [chosen, choose] = useState(-1);
  const [snapping, setSnapping] = useState(false);
  /** The scale holds still during a drag. */
  const [heldSpan, holdSpan] = useState<number>();
  const points = parsePoints(textAt(`${branch}/points`));
  const span = heldSpan ?? 2 ** Math.ceil(Math.log2(Math.max(points.at(-1)?.time ?? 0, SHORTEST_SPAN)));
  const sustainPath = `${branch}/sustain_point`;
  const sustain = numberAt(sustainPath);
  const unit = isOn(`${branch}/tempo_sync`) ? "beats" : "s";

  const store = (next: Point[]) => setValue(`${branch}/points`, pointsText(next));
  const edit = (index: number, change: Partial<Point>) => store(withPoint(points, index, change));
  const snapped = ({ time, value }: { time: number; value: number }) =>
    snapping ? { time: roundTo(time, span / DIVISIONS), value: roundTo(value, VALUE_STEP) } : { time, value };

  function follow(press: PointerEvent, size: Size, move: (to: { time: number; value: number }) => void) {
    const plot = press.target instanceof Element && press.target.closest("svg");
    if (!plot || press.button !== 0) return;
    holdSpan(span);
    drag(
      press,
      (event) => move(scaleOf(size, span).pointAt(plot, event)),
      () => holdSpan(undefined),
    );
  }

  function add(at: { time: number; value: number }) {
    if (points.length >= (describe(sustainPath)?.max ?? 0)) return undefined;
    const added = addPoint(points, at.time, at.value);
    store(added.points);
    if (added.index < sustain) setValue(sustainPath, sustain + 1);
    choose(added.index);
    return added;
  }

  function remove(index: number) {
    store(points.filter((_, at) => at !== index));
    if (index < sustain) setValue(sustainPath, index + 1 === sustain ? 0 : sustain - 1);
    choose(-1);
  }

  function nudge(event: KeyboardEvent, index: number, { time, value }: Point) {
    const moves: Record<string, Partial<Point>> = {
      ArrowLeft: { time: time - span / DIVISIONS / 4 },
      ArrowRight: { time: time + span / DIVISIONS / 4 },
      ArrowUp: { value: value + VALUE_STEP / 5 },
      ArrowDown: { value: value - VALUE_STEP / 5 },
    };
    const move = moves[event.key];
    if (move) edit(index, move);
    else if (event.key === "Delete" || event.key === "Backspace") remove(index);
    else return;
    event.preventDefault();
  }

  function drawing(size: Size) {
    const scale = scaleOf(size, span);
    const { x, y } = scale;
    const held = points[Math.min(sustain, points.length) - 1];
    const bends = points.map((to, index) => {
      const from = points[index - 1];
      if (!from || from.value === to.value || x(to.time) - x(from.time) < 40) return null;
      const middle = controlPoint(from, to, 0.5);
      const bend = ({ value }: { value: number }) =>
        edit(index, { curve: 4 * ((value - from.value) / (to.value - from.value)) - 2 });
      return (
        <Handle
          key={index}
          class="handle bend"
          x={x(middle.time)}
          y={y(middle.value)}
          onPointerDown={(press) => follow(press, size, bend)}
          onDblClick={() => edit(index, { curve: 0 })}
        />
      );
    });
    return (
      <>
        <Grid scale={scale} span={span} unit={unit} />
        {points.length === 0 && (
          <text class="invitation" x={size.width / 2} y={y(0.2)} text-anchor="middle">
            Press anywhere to add a point
          </text>
        )}
        {held && <path class="faint dashed" d={`M${x(held.time)} ${y(1)}V${y(-1)}`} />}
        {points.length > 0 && (
          <Curve d={outline(points, scale)} base={y(0)} left={x(0)} right={x(points.at(-1)?.time ?? 0)} />
        )}
        {bends}
        {points.map((point, index) => (
          <Handle
            key={`point ${index}`}
            class={`handle${index === chosen ? " chosen" : ""}`}
            x={x(point.time)}
            y={y(point.value)}
            role="button"
            tabindex={0}
            aria-label={`Point ${index + 1}: ${point.value} at ${point.time} ${unit}`}
            onFocus={() => choose(index)}
            onKeyDown={(event) => nudge(event, index, point)}
            onDblClick={() => remove(index)}
            onPointerDown={(press) => {
              choose(index);
              follow(press, size, (to) => edit(index, snapped(to)));
            }}
          />
        ))}
      </>
    );
  }

  const point = points[chosen];
  return (
    <>
      <div data-path={`${branch}/points`}>
        <Plot
          label="MSEG points"
          class="tall draggable"
          interactive
          onPointerDown={(press, size) => {
            const added =
              press.button === 0 && add(snapped(scaleOf(size, span).pointAt(press.currentTarget, press)));
            if (added) follow(press, size, (to) => store(withPoint(added.points, added.index, snapped(to))));
          }}
        >
          {drawing}
        </Plot>
      </div>
      <div class="fields">
        <Switch label="Snap" value={snapping} onChange={setSnapping} />
        <button onClick={() => add({ time: (points.at(-1)?.time ?? 0) + span / 4, value: 0 })}>
          Add point
        </button>
        {point && (
          <>
            <NumberBox
              label="Time"
              min={0}
              max={Infinity}
              value={point.time}
              onChange={(time) => edit(chosen, { time })}
            />
            <NumberBox
              label="Value"
              min={-1}
              max={1}
              value={point.value}
              onChange={(value) => edit(chosen, { value })}
            />
            <NumberBox
              label="Curve"
              min={-1}
              max={1}
              value={point.curve}
              onChange={(curve) => edit(chosen, { curve })}
            />
            <button onClick={() => remove(chosen)}>Remove point</button>
          </>
        )}
      </div>
      <div class="inline">
        <Controls branch={branch} except={["points"]} />
      </div>
    </>
  );
}
