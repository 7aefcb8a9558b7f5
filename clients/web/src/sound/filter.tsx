// A filter's response. Dragging its handle moves the cutoff and the resonance.
import { drag } from "../controls/drag";
import { Curve, Handle, HertzMarks, Plot, type Size, trace } from "../controls/plot";
import { clamp, fromFader, roundTo, toFader } from "../maths/scales";
import { responseDb } from "../maths/shapes";
import { describe } from "../state/table";
import { numberAt, setValue, textAt } from "../state/values";

const TOP_DB = 24;
const BOTTOM_DB = -42;

/** For a voice's filter and for the effect, which has no slope and no envelope. */
export function FilterPlot({ branch }: { branch: string }) {
  const cutoffRow = describe(`${branch}/cutoff`);
  if (!cutoffRow) return null;
  const filter = {
    mode: textAt(`${branch}/mode`),
    slope: numberAt(`${branch}/slope`),
    cutoff: numberAt(`${branch}/cutoff`),
    resonance: numberAt(`${branch}/resonance`),
  };
  const reach = numberAt(`${branch}/env_depth`);
  const yOf = (level: number, height: number) =>
    height * clamp((TOP_DB - level) / (TOP_DB - BOTTOM_DB), 0.01, 1.1);
  const response = (cutoff: number, { width, height }: Size) =>
    trace(width, (along) => [
      along * width,
      yOf(responseDb({ ...filter, cutoff }, fromFader(cutoffRow, along)), height),
    ]);

  const move = (press: PointerEvent, { width, height }: Size) => {
    drag(press, ({ clientX, clientY }) => {
      const across = toFader(cutoffRow, filter.cutoff) + (clientX - press.clientX) / width;
      setValue(`${branch}/cutoff`, fromFader(cutoffRow, across));
      const resonance = filter.resonance + (press.clientY - clientY) / (0.33 * height);
      setValue(`${branch}/resonance`, roundTo(clamp(resonance), 1e-3));
    });
  };

  return (
    <Plot label={`Response: ${filter.mode}`}>
      {(size) => (
        <>
          <path class="rule" d={`M0 ${yOf(0, size.height)}H${size.width}`} />
          <HertzMarks xOf={(hertz) => toFader(cutoffRow, hertz) * size.width} height={size.height} />
          {reach !== 0 && (
            <path class="faint dashed" d={response(Math.max(filter.cutoff + reach, 10), size)} />
          )}
          <Curve d={response(filter.cutoff, size)} base={size.height} right={size.width} />
          <Handle
            x={clamp(toFader(cutoffRow, filter.cutoff) * size.width, 6, size.width - 6)}
            y={yOf(-3, size.height) - 0.33 * size.height * filter.resonance}
            onPointerDown={(press) => move(press, size)}
          />
        </>
      )}
    </Plot>
  );
}
