// The playground. Each part below wires its own controls and watches the state that it shows.

import "./map/keyboard.js";
import "./map/pointer.js";
import "./panels/card.js";
import "./panels/export.js";
import "./panels/failure.js";
import "./panels/history.js";
import "./panels/limit.js";
import "./panels/plans.js";
import "./panels/result.js";
import "./panels/rules.js";
import "./panels/search.js";
import "./panels/table.js";
import "./panels/toolbar.js";
import { follow } from "./work/following.js";
import { openAddress } from "./work/opening.js";

openAddress();
follow();
