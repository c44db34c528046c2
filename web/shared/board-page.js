// The script of a published leaderboard.
import { addColumnSwitch } from "./columns.js";
import { addViewer } from "./viewer.js";

addColumnSwitch(document.body);
addViewer(document.body);
