// The frame around the views. The address holds the view and its page: #sound/fm.
import { signal } from "@preact/signals";
import type { ComponentType } from "preact";
import { Icon, type IconName } from "../controls/icon";
import { Inspector } from "../controls/inspector";
import { Notices } from "../controls/notices";
import { LIBRARY_PAGES, LibraryView } from "../library/library_view";
import { link } from "../link/connection";
import { wordsOf } from "../maths/units";
import { MonitorView } from "../monitor/monitor_view";
import { Keyboard } from "../play/keyboard";
import { OctaveButtons, PlayView } from "../play/play_view";
import { RoutingView } from "../routing/routing_view";
import { SOUND_PAGES, SoundView } from "../sound/sound_view";
import { arrived } from "../state/values";
import { LearnBar, LinkBar, Question, StageBar } from "./bars";
import { Header } from "./header";

interface View {
  name: IconName;
  Body: ComponentType<{ page: string }>;
  pages?: string[];
}

const PLAY: View = { name: "play", Body: PlayView };
const VIEWS: View[] = [
  PLAY,
  { name: "sound", Body: SoundView, pages: SOUND_PAGES },
  { name: "routing", Body: RoutingView },
  { name: "library", Body: LibraryView, pages: LIBRARY_PAGES },
  { name: "monitor", Body: MonitorView },
];

const address = signal(location.hash);
window.addEventListener("hashchange", () => (address.value = location.hash));

export function App() {
  const [viewName, pageName] = address.value.slice(1).split("/");
  const view = VIEWS.find(({ name }) => name === viewName) ?? PLAY;
  const page = view.pages?.find((name) => name === pageName) ?? view.pages?.[0] ?? "";
  const cutOff = link.value !== "online";
  return (
    <>
      <Header />
      <nav class="views" aria-label="Views">
        {VIEWS.map(({ name }) => (
          <a key={name} href={`#${name}`} aria-current={name === view.name ? "page" : undefined}>
            <Icon name={name} />
            {wordsOf(name)}
          </a>
        ))}
      </nav>
      <div class="stack">
        <LinkBar />
        {view.pages && (
          <nav class="pages" aria-label="Pages">
            {view.pages.map((name) => (
              <a key={name} href={`#${view.name}/${name}`} aria-current={name === page ? "page" : undefined}>
                {wordsOf(name)}
              </a>
            ))}
          </nav>
        )}
        <main key={`${view.name}/${page}`} inert={cutOff}>
          {arrived.value && <view.Body page={page} />}
        </main>
        <Notices />
        <LearnBar />
        <StageBar />
        {view !== PLAY && (
          <section class="dock" aria-label="Keys" inert={cutOff}>
            <OctaveButtons />
            <Keyboard />
          </section>
        )}
      </div>
      <Inspector />
      <Question />
    </>
  );
}
