// For shaping the chosen part's sound, in pages along the signal path.
import { Shelf } from "proto/library_pb";
import type { Block } from "proto/scene_pb";
import { Control, Controls } from "../controls/control";
import type { Option } from "../controls/fields";
import { Panel } from "../controls/panel";
import { useShelf } from "../state/library";
import { part } from "../state/scene";
import { EffectsPage, SendsTo } from "./effects_page";
import { Envelope } from "./envelope";
import { FilterPlot } from "./filter";
import { FmPage } from "./fm_page";
import { ModulationPage } from "./modulation_page";
import { Oscillator } from "./oscillator";
import { PluginPage } from "./plugin";

export const SOUND_PAGES = ["voice", "fm", "modulation", "effects", "part"];

function VoicePage({ voice }: { voice: string }) {
  const filter = `${voice}/filter`;
  return (
    <>
      <Oscillator voice={voice} number={1} />
      <Oscillator voice={voice} number={2} />
      <Panel
        title="Filter"
        hue="filter"
        class="stage"
        power={`${filter}/enabled`}
        tools={
          <div class="fields unlabelled">
            <Control path={`${filter}/mode`} />
            <Control path={`${filter}/slope`} />
          </div>
        }
      >
        <FilterPlot branch={filter} />
        <Controls branch={filter} except={["enabled", "mode", "slope"]} />
      </Panel>
      <Panel title="Filter envelope" hue="filter" class="stage">
        <Envelope branch={`${voice}/filter_env`} />
      </Panel>
      <Panel title="Amp envelope" hue="envelope" class="stage">
        <Envelope branch={`${voice}/amp_env`} />
      </Panel>
      <Panel title="Pitch" hue="modulation" class="stage last-stage">
        <div class="inline">
          <Envelope branch={`${voice}/pitch_env`} />
          <Controls branch={voice} />
        </div>
      </Panel>
    </>
  );
}

function PartPage({ block }: { block: Block }) {
  const { path } = block;
  const tunings = useShelf(Shelf.TUNINGS).map(({ name }): Option<string> => [name, name]);
  const maps = tunings.filter(([name]) => /\.kbm$/i.test(name));
  const scales = tunings.filter((tuning) => !maps.includes(tuning));
  return (
    <>
      <Panel title="Part" class="half" tools={<SendsTo block={block} />}>
        <Controls branch={path} />
      </Panel>
      <Panel title="Polyphony" hue="envelope" class="half">
        <Controls branch={`${path}/polyphony`} />
      </Panel>
      <Panel title="Tuning" hue="filter" class="third">
        <div class="fields">
          <Control path={`${path}/tuning/scale`} options={[["", "Equal temperament"], ...scales]} />
          <Control path={`${path}/tuning/keyboard_map`} options={[["", "From key 60"], ...maps]} />
        </div>
      </Panel>
      <Panel title="MPE" hue="modulation" class="third">
        <div class="inline">
          <Controls branch={`${path}/mpe`} />
        </div>
      </Panel>
      <Panel title="Tempo of the scene" hue="effect" class="third">
        <div class="inline">
          <Controls branch="" />
        </div>
      </Panel>
    </>
  );
}

export function SoundView({ page }: { page: string }) {
  const block = part.value;
  let panels;
  if (page === "effects") panels = <EffectsPage />;
  else if (!block) panels = <p class="hint">The scene has no part. Add one under Routing.</p>;
  else if (block.plugin !== "" && page !== "part") panels = <PluginPage block={block} />;
  else if (page === "fm") panels = <FmPage partPath={block.path} />;
  else if (page === "modulation") panels = <ModulationPage partPath={block.path} />;
  else if (page === "part") panels = <PartPage block={block} />;
  else panels = <VoicePage voice={`${block.path}/voice`} />;
  return <div class="rack">{panels}</div>;
}
