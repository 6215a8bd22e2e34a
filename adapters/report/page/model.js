// The plan in drawing coordinates: x to the right and y down.

const plan = JSON.parse(document.getElementById("plan").textContent);
const onEarth = plan.kind === "earth";
const TURN = 360;
const RADIANS = Math.PI / 180;
const LAST_TILED_LATITUDE = 85.0511;

const costFormat = new Intl.NumberFormat("en", {
  minimumFractionDigits: Math.min(plan.decimals, 20),
  maximumFractionDigits: Math.min(plan.decimals, 20),
});
const formatCost = (cost) => (Number.isFinite(cost) ? costFormat.format(cost) : "");
const formatCount = (count) => count.toLocaleString("en");
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const modulo = (value, period) => ((value % period) + period) % period;
const labelOf = (place) => plan.names?.[place] || plan.ids[place];

// Web Mercator in degrees, continued evenly beyond the tiles so that polar places stay apart.
function mercator(latitude) {
  const tiled = clamp(latitude, -LAST_TILED_LATITUDE, LAST_TILED_LATITUDE);
  return -Math.asinh(Math.tan(tiled * RADIANS)) / RADIANS - (latitude - tiled) * 4;
}
const latitudeAt = (y) => Math.atan(Math.sinh(-y * RADIANS)) / RADIANS;

// The map is cut open along the meridian that is farthest from any place.
function findSeam() {
  const known = plan.x.filter((x) => x !== null);
  const sorted = Float64Array.from(known, (x) => modulo(x + 180, TURN) - 180).sort();
  let widest = sorted[0] + TURN - sorted.at(-1);
  let seam = sorted[0] - widest / 2;
  for (let i = 1; i < sorted.length; i++) {
    const gap = sorted[i] - sorted[i - 1];
    if (gap > widest) [widest, seam] = [gap, sorted[i] - gap / 2];
  }
  return seam;
}
const seam = onEarth ? findSeam() : 0;
const projectX = (x) => (x === null ? NaN : onEarth ? seam + modulo(x - seam, TURN) : x);
const projectY = (y) => (y === null ? NaN : onEarth ? mercator(y) : -y);

// A track is a route ready to draw: x, y and running by visit, and `line`, all that it passes.
function makeTrack(route) {
  const running = new Float64Array(route.visits.length);
  route.legs.forEach((leg, step) => (running[step + 1] = running[step] + (leg ?? NaN)));
  const closed = route.visits.length > 1 && route.visits[0] === route.visits.at(-1);
  const track = { ...route, running, closed, slots: [] };
  const ends = (walk) => [...walk.flatMap(([x, y]) => [projectX(x), projectY(y)]), NaN, NaN];
  track.walks = (route.walks ?? []).flatMap(ends);
  if (plan.kind !== "diagram") {
    track.x = Float64Array.from(route.visits, (place) => projectX(plan.x[place]));
    track.y = Float64Array.from(route.visits, (place) => projectY(plan.y[place]));
    traceLine(track);
  }
  return track;
}

// Fills `line` with x, y pairs; a NaN pair lifts the pen.
function traceLine(track) {
  const line = (track.line = []);
  const add = (x, y) => {
    if (Number.isNaN(x + y)) return;
    const [lastX, lastY] = [line.at(-2), line.at(-1)];
    if (onEarth && Math.abs(x - lastX) > TURN / 2) {
      // The short way is over the seam: leave by one edge and come back by the other.
      const shift = Math.sign(lastX - x) * TURN;
      line.push(x + shift, y, NaN, NaN, lastX - shift, lastY);
    }
    line.push(x, y);
  };
  // A stop that is left elsewhere is a straight slot, unless one of the paths joins its two ends.
  const key = (...ends) => ends.map((end) => end.map((value) => value.toFixed(4))).sort().join();
  const paths = new Set(track.paths.map((path) => key(path[0], path.at(-1))));
  for (const path of track.paths) {
    for (const [x, y] of path) track.slots.push(projectX(x), projectY(y));
    track.slots.push(NaN, NaN);
  }
  for (let step = 0; step < track.visits.length; step++) {
    add(track.x[step], track.y[step]);
    const exit = track.exits?.[step];
    if (exit && exit[0] !== null) {
      const [x, y] = [projectX(exit[0]), projectY(exit[1])];
      const place = track.visits[step];
      if (paths.has(key([plan.x[place], plan.y[place]], exit))) line.push(NaN, NaN);
      else track.slots.push(track.x[step], track.y[step], x, y, NaN, NaN);
      add(x, y);
    }
    for (const [x, y] of track.geometry?.[step] ?? []) add(projectX(x), projectY(y));
  }
}

// Without coordinates, routes wind down the page like a line diagram, in travel order.
function layOutDiagram(tracks, aspect) {
  const ROW_HEIGHT = 0.7;
  const total = tracks.reduce((sum, track) => sum + track.visits.length, 0);
  const perRow = Math.max(Math.round(Math.sqrt(total * aspect * ROW_HEIGHT)), 3);
  let top = 0;
  for (const track of tracks) {
    const rowOf = (step) => Math.floor(step / perRow);
    const across = (step) => (rowOf(step) % 2 ? perRow - 1 - (step % perRow) : step % perRow);
    track.x = Float64Array.from(track.visits, (_, step) => across(step));
    track.y = Float64Array.from(track.visits, (_, step) => top + rowOf(step) * ROW_HEIGHT);
    top += (rowOf(track.visits.length - 1) + 1.2) * ROW_HEIGHT;
    traceLine(track);
  }
}

// The places that no route visits, which is all of them when there is no plan.
function unvisitedTrack() {
  const visited = new Uint8Array(plan.ids.length);
  // The given order may enter a slot at its other end, which is a place of its own.
  const routes = plan.routes.length ? [...plan.routes, ...plan.before] : [];
  for (const route of routes) for (const place of route.visits) visited[place] = 1;
  if (routes.length) for (const place of plan.bases ?? []) visited[place] = 1;
  const visits = [...visited.keys()].filter((place) => !visited[place]);
  const name = plan.routes.length ? "Not visited" : "";
  const track = makeTrack({ name, colour: "#7b869c", visits, legs: [], fields: [], paths: [] });
  if (plan.kind === "diagram") track.x = track.y = new Float64Array(visits.length).fill(NaN);
  return { ...track, line: [], unvisited: true };
}

// What stands in the way, as a track without visits.
const scenery = { x: [], slots: [], line: plan.scenery.flat().flatMap(([x, y]) => [x, -y]) };

// Streets that no route takes, likewise.
const [unusedStreets, skippedStreets] = [plan.unused, plan.skipped].map((streets) => {
  const project = (street) => [...street.flatMap(([x, y]) => [projectX(x), projectY(y)]), NaN, NaN];
  return { x: [], slots: [], line: streets.flatMap(project) };
});

function boundsOf(tracks) {
  const box = { left: Infinity, right: -Infinity, top: Infinity, bottom: -Infinity };
  const include = (x, y) => {
    if (Number.isNaN(x + y) || (onEarth && (x < seam || x > seam + TURN))) return;
    box.left = Math.min(box.left, x);
    box.right = Math.max(box.right, x);
    box.top = Math.min(box.top, y);
    box.bottom = Math.max(box.bottom, y);
  };
  for (const { x, y, line, slots } of tracks) {
    for (let step = 0; step < x.length; step++) include(x[step], y[step]);
    for (let i = 0; i < line.length; i += 2) include(line[i], line[i + 1]);
    for (let i = 0; i < slots.length; i += 2) include(slots[i], slots[i + 1]);
  }
  return box.left <= box.right ? box : { left: 0, right: 0, top: 0, bottom: 0 };
}

// What is known about one visit, as [label, text].
function describe({ track, step }) {
  const place = track.visits[step];
  const withUnit = (cost) => formatCost(cost) && `${formatCost(cost)} ${plan.unit}`.trim();
  const travelled = step > 0 && !track.unvisited;
  const position = plan.x?.[place] == null ? [] : [plan.x[place], plan.y[place]];
  if (onEarth) position.reverse();
  const digits = (value) => (onEarth ? value.toFixed(5) : +value.toPrecision(9));
  return [
    ["ID", labelOf(place) === plan.ids[place] ? "" : plan.ids[place]],
    ["On", plan.routes.length > 1 ? track.name : ""],
    ["Leg", travelled ? withUnit(track.legs[step - 1]) : ""],
    ["Running", travelled ? withUnit(track.running[step]) : ""],
    ...track.fields.map(([label, values]) => [label, values[step]]),
    ...plan.columns.map(([label, values]) => [label, values[place]]),
    [onEarth ? "Lat, lon" : "x, y", position.map(digits).join(", ")],
    ["Input row", String(plan.rows?.[place] ?? "")],
  ].filter(([, text]) => text);
}
