// A piano for any number of fingers. Nearer the front of a key is louder.
import { drag, placeIn } from "../controls/drag";
import { useSize } from "../controls/plot";
import { type Key, keyAt, layKeys } from "../maths/keys";
import { clamp, lerp } from "../maths/scales";
import { noteName } from "../maths/units";
import { heldKeys, octave, press, release } from "./notes";

const OCTAVE_PIXELS = 280;
/** As in the style sheet. */
const BLACK_LENGTH = 0.6;

export function Keys({ keys, down }: { keys: Key[]; down?: ReadonlySet<number> }) {
  return (
    <>
      {keys.map(({ key, black, left, width }) => (
        <div
          key={key}
          class={`key ${black ? "black" : "white"}${down?.has(key) ? " down" : ""}`}
          data-key={key}
          style={{ left: `${100 * left}%`, width: `${100 * width}%` }}
        >
          {key % 12 === 0 && <span>{noteName(key)}</span>}
        </div>
      ))}
    </>
  );
}

export function Keyboard() {
  const [element, { width }] = useSize<HTMLDivElement>();
  const octaves = clamp(Math.round(width / OCTAVE_PIXELS), 1, 7);
  const lowest = 12 * clamp(octave.value + 1 - Math.floor(octaves / 2), 0, 10 - octaves);
  const keys = layKeys(lowest, lowest + 12 * octaves);

  function touch(first: PointerEvent) {
    if (first.button !== 0) return;
    const finger = `pointer ${first.pointerId}`;
    const strike = (event: PointerEvent) => {
      if (!element.current) return;
      const { x, y } = placeIn(element.current, event);
      const under = keyAt(keys, x, y < BLACK_LENGTH);
      if (under) press(finger, under.key, lerp(40, 135, clamp(under.black ? y / BLACK_LENGTH : y)));
    };
    strike(first);
    drag(first, strike, () => release(finger));
  }

  return (
    <div
      class="keyboard"
      ref={element}
      role="img"
      aria-label="Piano. The letter keys from A play it, and Z and X change the octave."
      onPointerDown={touch}
      onContextMenu={(event) => event.preventDefault()}
    >
      <Keys keys={keys} down={heldKeys.value} />
    </div>
  );
}
