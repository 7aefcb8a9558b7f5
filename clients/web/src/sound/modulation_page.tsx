// What moves the voice: LFOs, MSEGs and the follower, and the matrix that routes them.
import { useState } from "preact/hooks";
import { Control, Controls } from "../controls/control";
import { Tabs } from "../controls/fields";
import { Panel } from "../controls/panel";
import { WAVES } from "../maths/shapes";
import { copiesOf } from "../state/table";
import { isOn, numberAt, textAt } from "../state/values";
import { Matrix } from "./matrix";
import { MsegEditor } from "./mseg";
import { WavePlot } from "./oscillator";

/** By an LFO's target: what its depth is counted in, and how much of it is of use. */
const LFO_DEPTHS: Record<string, { label?: string; reach?: number }> = {
  pitch: { label: "Semitones", reach: 48 },
  filter_cutoff: { label: "Hz" },
  level: { label: "dB", reach: 48 },
  wavetable_position: { reach: 1 },
  pan: { reach: 2 },
};

/** One of the numbered copies of a section, and the tabs that choose it. */
export function useCopy(stem: string, label: string, inUse: (branch: string) => boolean) {
  const [index, choose] = useState(0);
  const copies = copiesOf(stem);
  const options = copies.map((_, each) => [each, String(each + 1)] as const);
  return {
    title: `${label} ${index + 1}`,
    branch: copies[index] ?? stem,
    choose,
    tabs: (
      <Tabs
        label={label}
        value={index}
        options={options}
        onChange={choose}
        lit={(at) => inUse(copies[at] ?? stem)}
      />
    ),
  };
}

function Lfos({ voice }: { voice: string }) {
  const { title, branch, tabs } = useCopy(`${voice}/lfo`, "LFO", (each) => isOn(`${each}/enabled`));
  const shape = textAt(`${branch}/waveform`);
  // An LFO's sawtooth starts from its middle.
  const phase = numberAt(`${branch}/phase`) + (shape === "sawtooth" ? 0.5 : 0);
  const cycles = /random|hold/.test(shape) ? 8 : 2;
  return (
    <Panel title={title} hue="modulation" class="half" power={`${branch}/enabled`} tools={tabs}>
      <WavePlot label={`Shape: ${shape}`} wave={(at) => WAVES[shape]?.(at + phase) ?? 0} cycles={cycles} />
      <div class="inline">
        <Controls
          branch={branch}
          except={["enabled", isOn(`${branch}/tempo_sync`) ? "frequency" : "beats"]}
        />
      </div>
      <div class="destinations">
        {copiesOf(`${branch}/destinations/`).map((destination, index) => (
          <div key={destination} class="inline" role="group" aria-label={`Destination ${index + 1}`}>
            <Control path={`${destination}/target`} />
            <Control path={`${destination}/depth`} {...LFO_DEPTHS[textAt(`${destination}/target`)]} />
          </div>
        ))}
      </div>
    </Panel>
  );
}

function Msegs({ voice }: { voice: string }) {
  const { title, branch, tabs } = useCopy(`${voice}/mseg`, "MSEG", (each) => textAt(`${each}/points`) !== "");
  return (
    <Panel title={title} hue="modulation" class="half" tools={tabs}>
      <MsegEditor key={branch} branch={branch} />
    </Panel>
  );
}

export function ModulationPage({ partPath }: { partPath: string }) {
  const voice = `${partPath}/voice`;
  return (
    <>
      <Lfos voice={voice} />
      <Msegs voice={voice} />
      <Matrix partPath={partPath} />
      <Panel title="Follower" hue="modulation" class="third follower">
        <Controls branch={`${voice}/follower`} />
      </Panel>
    </>
  );
}
