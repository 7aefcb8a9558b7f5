// The modulation matrix: a row for each route that is in use.
import { Parameter_Curve as Curve } from "proto/parameter_pb";
import { Control } from "../controls/control";
import { IconButton } from "../controls/fields";
import { Icon } from "../controls/icon";
import { Panel } from "../controls/panel";
import { wordsOf } from "../maths/units";
import { isUsed, matrixSlots } from "../state/modulation";
import { describe, pathsUnder } from "../state/table";
import { defaultAt, setValue, textAt } from "../state/values";

const MOST_OCTAVES = 10;

/** What a route's depth is counted in, and how much of it is of use, depend on its target. */
function depthFor(target: string): { label: string; reach?: number } {
  const row = describe(target);
  if (!row) return { label: "Depth" };
  if (row.curve === Curve.EXPONENTIAL || row.unit === "s" || row.unit === "Hz")
    return { label: "Octaves", reach: MOST_OCTAVES };
  return { label: row.unit === "dB" ? "dB" : wordsOf(row.unit || "depth"), reach: row.max - row.min };
}

function clear(slot: string): void {
  for (const path of pathsUnder(slot)) setValue(path, defaultAt(path));
}

function Route({ slot, partPath }: { slot: string; partPath: string }) {
  const name = `Route ${slot.slice(slot.lastIndexOf("/") + 1)}`;
  return (
    <div class="row matrix-route" role="group" aria-label={name}>
      <div class="fields">
        <Control path={`${slot}/source`} />
        <Control path={`${slot}/target`} />
        <Control path={`${slot}/via`} />
      </div>
      <div class="knobs">
        {textAt(`${slot}/source`) === "cc" && <Control path={`${slot}/cc`} />}
        {textAt(`${slot}/via`) === "cc" && <Control path={`${slot}/via_cc`} />}
        <Control path={`${slot}/depth`} {...depthFor(`${partPath}/${textAt(`${slot}/target`)}`)} />
        <Control path={`${slot}/curve`} />
      </div>
      <IconButton icon="close" label={`Remove ${name}`} onClick={() => clear(slot)} />
    </div>
  );
}

export function Matrix({ partPath }: { partPath: string }) {
  const used = matrixSlots.value.filter(isUsed);
  const free = matrixSlots.value.find((slot) => !isUsed(slot));
  function add(slot: string) {
    clear(slot);
    setValue(`${slot}/source`, "mod_wheel");
    setValue(`${slot}/target`, "voice/filter/cutoff");
  }
  return (
    <Panel
      title="Matrix"
      hue="modulation"
      class="two-thirds"
      tools={
        <button disabled={!free} onClick={() => free && add(free)}>
          <Icon name="add" />
          Add route
        </button>
      }
    >
      {used.length === 0 && (
        <p class="hint">A route lets an envelope, an LFO or a gesture move any knob of the voice.</p>
      )}
      {used.map((slot) => (
        <Route key={slot} slot={slot} partPath={partPath} />
      ))}
    </Panel>
  );
}
