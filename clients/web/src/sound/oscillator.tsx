// An oscillator, with its wave drawn as it sounds.
import { useState } from "preact/hooks";
import { Control, Controls } from "../controls/control";
import { DropZone } from "../controls/files";
import { Group, Panel } from "../controls/panel";
import { Curve, Plot, trace } from "../controls/plot";
import { tableWave, warped, type Wave, WAVES } from "../maths/shapes";
import { attempt } from "../state/notices";
import { isOn, numberAt, textAt } from "../state/values";
import { importTables, TableBrowser, TableFrames, useTableView } from "./tables";

export function WavePlot({ label, wave, cycles }: { label: string; wave: Wave; cycles: number }) {
  return (
    <Plot label={label}>
      {({ width, height }) => (
        <>
          <path class="rule" d={`M0 ${height / 2}H${width}`} />
          <Curve
            d={trace(width, (along) => [
              along * width,
              height * (0.5 - 0.38 * wave(along * cycles * 0.9999)),
            ])}
            base={height / 2}
            right={width}
          />
        </>
      )}
    </Plot>
  );
}

export function Oscillator({ voice, number }: { voice: string; number: number }) {
  const branch = `${voice}/oscillator${number}`;
  const [browsing, setBrowsing] = useState(false);
  const waveform = textAt(`${branch}/waveform`);
  const usesTable = waveform === "wavetable";
  const table = textAt(`${branch}/table`);
  const view = useTableView(usesTable ? table : "", numberAt(`${branch}/frame_size`)).answer;

  const plain = view
    ? tableWave(view.frames, numberAt(`${branch}/position`))
    : WAVES[usesTable ? "sawtooth" : waveform];
  const wave = warped(plain ?? (() => 0), {
    bend: numberAt(`${branch}/warp/bend`),
    pulseWidth: numberAt(`${branch}/warp/pulse_width`),
    squeeze: numberAt(`${branch}/warp/squeeze`),
    hardSync: numberAt(`${branch}/warp/hard_sync`),
  });
  const phase = numberAt(`${branch}/phase`);
  const byFm = isOn(`${voice}/fm/enabled`);

  return (
    <Panel
      title={`Oscillator ${number}`}
      class="half"
      power={`${branch}/enabled`}
      resting={byFm}
      tools={
        <div class="fields unlabelled">
          {byFm && <span class="hint">FM plays instead</span>}
          <Control path={`${branch}/waveform`} />
          <button class="table-name" onClick={() => setBrowsing(true)}>
            {(usesTable && table) || "Tables"}…
          </button>
        </div>
      }
    >
      <div class="beside-screen">
        <Controls branch={branch} except={["enabled", "waveform", "table", "frame_size"]}>
          <DropZone onFiles={(files) => attempt(importTables(files, branch))}>
            <div class="screens">
              <WavePlot label={`Wave: ${waveform}`} wave={(at) => wave(at + phase)} cycles={view ? 1 : 2} />
              {view && <TableFrames view={view} positionPath={`${branch}/position`} />}
            </div>
          </DropZone>
        </Controls>
      </div>
      <div class="groups">
        <Group title="Unison">
          <Controls branch={`${branch}/unison`} />
        </Group>
        <Group title="Warp">
          <Controls branch={`${branch}/warp`} />
        </Group>
      </div>
      {browsing && <TableBrowser oscillator={branch} onClose={() => setBrowsing(false)} />}
    </Panel>
  );
}
