// QualityCrowd2 sites, as that program keeps them on disk.
import fs from "node:fs";
import path from "node:path";
import { root } from "./moslab.js";
import { png } from "./png.js";

export const picture = (grey) => png(48, 32, (x, y) => (x + y + grey) % 256);

export const SCRIPT = `meta title "Pilot"
set answers "1: Bad; 2: Fair; 3: Good"
list pictures
  boat
  tree
end list
step intro
  title Hello
  text include(parts/intro.html)
end step
step
  qualification eyes
end step
for p in pictures
  step $p
    image $p.png
    question "How good?"
  end step
end for
step remarks
  set answermode text
  question "Anything else?"
end step
step
  text "Bye <img src=../media/tree.png>"
end step
`;

/** Gives the folder of the batch "pilot". */
export function writeSite(box, script = SCRIPT) {
  box.write("site/media/boat.png", picture(10));
  box.write("site/media/tree.png", picture(90));
  box.write("site/batches/pilot/definition.qcs", script);
  box.write(
    "site/batches/pilot/parts/intro.html",
    '<b onclick="x()">Größe</b><script>x()</script>',
  );
  box.write(
    "site/batches/eyes/definition.qcs",
    'step\nset answers "y: Yes; n: No"\nquestion include(ask)\nend step\nstep\ntext Passed\nend step',
  );
  box.write("site/batches/eyes/ask", "Glasses?");
  return "site/batches/pilot";
}

/** The example of the manual, with stand-ins for its pictures. */
export function writeExample(box) {
  fs.cpSync(path.join(root, "data/qualitycrowd"), box.path("site"), { recursive: true });
  for (const [row, scene] of ["Art", "Laundry", "Moebius"].entries())
    for (const [column, filler] of ["none", "line", "telea"].entries())
      box.write(`middlebury/views/${scene}_${filler}.png`, picture(60 * row + 20 * column));
  return "site/batches/fillers --media middlebury";
}
