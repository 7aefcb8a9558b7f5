// Starts the page.
import { render } from "preact";
import { keepDropsInPage } from "./controls/files";
import { connect } from "./link/connection";
import { playComputerKeys } from "./play/computer_keys";
import { followPartChannel, watchForLostKeys } from "./play/notes";
import { App } from "./shell/app";
import { undoByKeys } from "./shell/header";
import { keepStagedOverReloads } from "./state/staging";

keepStagedOverReloads();
connect();
watchForLostKeys();
followPartChannel();
playComputerKeys();
undoByKeys();
keepDropsInPage();
render(<App />, document.body);
