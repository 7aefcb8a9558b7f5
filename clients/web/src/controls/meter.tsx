// The level of one block, left over right.
import { clamp } from "../maths/scales";
import { FLOOR_DB, levels, SILENT } from "../state/levels";

export function Meter({ block }: { block: string }) {
  const { leftDb, rightDb } = levels.value.get(block) ?? SILENT;
  const loudest = Math.round(Math.max(leftDb, rightDb));
  return (
    <div
      class="meter"
      role="meter"
      aria-label={`Level of ${block}`}
      aria-valuemin={FLOOR_DB}
      aria-valuemax={0}
      aria-valuenow={Math.min(loudest, 0)}
      aria-valuetext={`${loudest} dB`}
    >
      {[leftDb, rightDb].map((level, channel) => (
        <i key={channel} style={{ clipPath: `inset(0 ${100 * clamp(level / FLOOR_DB)}% 0 0)` }} />
      ))}
    </div>
  );
}
