// What the map draws in screen pixels, whatever the zoom: sites, bridges, names and the scale bar.

function paint(context, fillColour, strokeColour, width) {
  Object.assign(context, { fillStyle: fillColour, strokeStyle: strokeColour, lineWidth: width });
  context.stroke();
  context.fill();
}

// A pie: the coloured slice is the share of the point's need that never arrives.
function drawPoint(context, [x, y], radius, met, palette) {
  context.beginPath();
  context.arc(x, y, radius, 0, 2 * Math.PI);
  paint(context, "white", palette.ink, 2.4);
  context.beginPath();
  context.moveTo(x, y);
  context.arc(x, y, radius, -Math.PI / 2, -Math.PI / 2 + 2 * Math.PI * (1 - met));
  context.fillStyle = palette.short;
  context.fill();
}

function drawDepot(context, [x, y], open, palette) {
  const half = open ? 7 : 4;
  context.beginPath();
  context.rect(x - half, y - half, 2 * half, 2 * half);
  paint(context, open ? palette.ink : "white", open ? "white" : palette.muted, open ? 4 : 2.4);
}

function drawCentre(context, [x, y], palette) {
  context.beginPath();
  context.moveTo(x, y - 11);
  context.lineTo(x + 10, y + 7);
  context.lineTo(x - 10, y + 7);
  context.closePath();
  paint(context, palette.haul, "white", 4);
}

function drawClosedBridge(context, [x, y], palette) {
  const cross = pathOf([[[x - 5, y - 5], [x + 5, y + 5]], [[x - 5, y + 5], [x + 5, y - 5]]]);
  for (const [strokeStyle, lineWidth] of [["white", 6], [palette.closed, 3]]) {
    Object.assign(context, { strokeStyle, lineWidth });
    context.stroke(cross);
  }
}

function drawText(context, text, x, y, palette) {
  Object.assign(context, { strokeStyle: "white", lineWidth: 3.5, fillStyle: palette.ink });
  context.strokeText(text, x, y);
  context.fillText(text, x, y);
}

// Names come in order of importance; one that would cover another, or leave the map, is dropped.
function drawNames(context, names, view, palette) {
  const taken = names.filter((name) => name.large).map(({ at: [x, y] }) => [x - 9, y + 4, 18]);
  context.font = `600 12px ${palette.font}`;
  for (const { text, at: [x, y] } of names) {
    const short = [...text].length > 28 ? `${[...text].slice(0, 27).join("")}…` : text;
    const width = context.measureText(short).width;
    const free = ([left, base]) =>
      left > 0 && left + width < view.width && !taken.some(([l, b, w]) => l < left + width && left < l + w && Math.abs(b - base) < 15);
    const spot = [[x + 14, y + 4], [x - 14 - width, y + 4], [x - width / 2, y - 15], [x - width / 2, y + 23]].find(free);
    if (!spot) continue;
    taken.push([...spot, width]);
    drawText(context, short, ...spot, palette);
  }
}

function drawScaleBar(context, view, palette) {
  const metres = roundStep(50 / view.scale);
  const [left, right, base] = [14, 14 + metres * view.scale, view.height - 14];
  Object.assign(context, { strokeStyle: palette.ink, lineWidth: 1.5, font: `12px ${palette.font}` });
  context.stroke(pathOf([[[left, base - 5], [left, base], [right, base], [right, base - 5]]]));
  drawText(context, metres < 1000 ? `${metres} m` : `${metres / 1000} km`, left + 5, base - 6, palette);
}
