// An ADSR envelope whose corners can be dragged.
import { Controls } from "../controls/control";
import { drag } from "../controls/drag";
import { Curve, Handle, Plot, type Size, trace } from "../controls/plot";
import { clamp, lerp, roundTo } from "../maths/scales";
import { bent } from "../maths/shapes";
import { describe } from "../state/table";
import { numberAt, setValue } from "../state/values";

const MARGIN = 12;
/** Of the width, for a stage at its longest. */
const STAGE_SHARE = 0.32;
/** Times above this are drawn by their logarithm, so that 5 ms and 5 s can both be seen. */
const KNEE_SECONDS = 0.01;

function Shape({ branch, size: { width, height } }: { branch: string; size: Size }) {
  const longest = describe(`${branch}/attack`)?.max ?? 1;
  const inner = { width: width - 2 * MARGIN, height: height - 2 * MARGIN };
  const scale = (STAGE_SHARE * inner.width) / Math.log1p(longest / KNEE_SECONDS);
  const lengthOf = (stage: string) => scale * Math.log1p(numberAt(`${branch}/${stage}`) / KNEE_SECONDS);
  const yOf = (level: number) => MARGIN + (1 - level) * inner.height;

  const sustain = numberAt(`${branch}/sustain`);
  const curve = numberAt(`${branch}/curve`);
  const peakX = MARGIN + lengthOf("attack");
  const settledX = peakX + lengthOf("decay");
  const keyUpX = MARGIN + (1 - STAGE_SHARE) * inner.width;
  const endX = keyUpX + lengthOf("release");
  const stage = (fromX: number, toX: number, from: number, to: number) =>
    trace(24, (along) => [lerp(fromX, toX, along), yOf(lerp(from, to, bent(along, curve)))]);
  const later = stage(peakX, settledX, 1, sustain) + stage(keyUpX, endX, sustain, 0);

  const grab = (name: string) => (press: PointerEvent) => {
    const length = lengthOf(name);
    drag(press, ({ clientX, clientY }) => {
      const seconds = KNEE_SECONDS * Math.expm1((length + clientX - press.clientX) / scale);
      setValue(`${branch}/${name}`, clamp(roundTo(Number(seconds.toPrecision(3)), 1e-4), 0, longest));
      if (name !== "decay") return;
      setValue(`${branch}/sustain`, roundTo(clamp(sustain + (press.clientY - clientY) / inner.height), 1e-3));
    });
  };

  return (
    <>
      <path class="rule" d={`M0 ${yOf(0)}H${width}M${keyUpX} 0V${height}`} />
      <Curve
        d={stage(MARGIN, peakX, 0, 1) + later.replaceAll("M", "L")}
        base={yOf(0)}
        left={MARGIN}
        right={endX}
      />
      <Handle x={endX} y={yOf(0)} data-stage="release" onPointerDown={grab("release")} />
      <Handle x={peakX} y={yOf(1)} data-stage="attack" onPointerDown={grab("attack")} />
      <Handle x={settledX} y={yOf(sustain)} data-stage="decay" onPointerDown={grab("decay")} />
    </>
  );
}

export function Envelope({ branch }: { branch: string }) {
  return (
    <Controls branch={branch}>
      <Plot label="The envelope's shape">{(size) => <Shape branch={branch} size={size} />}</Plot>
    </Controls>
  );
}
